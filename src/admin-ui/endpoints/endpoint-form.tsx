import { Box, Stack, xcss } from '@forge/react';
import React, { type ReactNode, useRef } from 'react';
import type { EndpointOptions } from '../../model/endpoint';
import { asCallError } from '../../ui/call';
import { DraftForm, useDraft } from '../../ui/draft';
import { type Choice, MultiSelectField, TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { useGo } from '../navigation';
import { Section } from '../parts/layout';
import { AuthOptions } from './auth-options';
import { BodyOptions } from './body-options';
import { type ShownEndpoint, toInput, toValues } from './endpoint-values';
import { ApiOptions, FilterOptions, RequestOptions, RetryOptions, TimingOptions } from './plain-options';

const formWidth = xcss({ maxWidth: '880px' });

/** Each family, such as all issue events, comes before its members. */
function eventChoices(types: Result<'listEventTypes'>): Choice[] {
  const nounOf = (type: string): string => type.split('.')[0] ?? type;
  const isIssue = (noun: string): number => Number(noun === 'issue');
  const nouns = [...new Set(types.map(({ type }) => nounOf(type)))].sort((a, b) => isIssue(b) - isIssue(a));
  return nouns.flatMap((noun) => {
    const members = types.filter(({ type }) => nounOf(type) === noun).map(({ type }) => ({ value: type, label: type }));
    return members.length > 1
      ? [{ value: `${noun}.*`, label: `All ${noun.replaceAll('_', ' ')} events` }, ...members]
      : members;
  });
}

interface FieldsProps {
  endpoint?: ShownEndpoint;
  types: Result<'listEventTypes'>;
  options: EndpointOptions;
}

function Fields({ endpoint, types, options }: FieldsProps): ReactNode {
  const go = useGo();
  const mayExist = useRef(false);
  const noteOutcome = (error: unknown): never => {
    const { kind } = asCallError(error);
    // Set by a fault, and cleared once the admin has been warned.
    if (kind !== 'invalid') mayExist.current = kind === 'fault';
    throw error;
  };
  const draft = useDraft(toValues(options, endpoint), async (values) => {
    const input = toInput(values, endpoint);
    if (endpoint) await admin('updateEndpoint', { ...input, id: endpoint.id });
    const { id } =
      endpoint ?? (await admin('createEndpoint', { ...input, followsFault: mayExist.current }).catch(noteOutcome));
    go({ tab: 'endpoints', view: 'show', id });
  });
  const cancel = (): void => go(endpoint ? { tab: 'endpoints', view: 'show', id: endpoint.id } : { tab: 'endpoints' });
  return (
    <DraftForm draft={draft} submitLabel={endpoint ? 'Save' : 'Create endpoint'} onCancel={cancel}>
      <TextField
        label="URL"
        isRequired
        placeholder="https://example.com/webhooks"
        help="A public HTTPS address. The receiving system's documentation names it. It can hold Jira's variables, such as {issue.key}."
        {...draft.field('url')}
      />
      <MultiSelectField
        label="Events"
        placeholder="All events"
        help="Leave it empty to send every event but those of issue properties."
        choices={eventChoices(types)}
        {...draft.field('eventTypes')}
      />
      <TextField
        label="Name"
        help="How it appears on these pages. Without one, the URL's host is shown."
        {...draft.field('description')}
      />
      <Stack space="space.050">
        <FilterOptions draft={draft} />
        <BodyOptions draft={draft} />
        <AuthOptions draft={draft} stored={options} />
        <RequestOptions draft={draft} />
        <TimingOptions draft={draft} />
        <RetryOptions draft={draft} />
        <ApiOptions draft={draft} isNew={!endpoint} />
      </Stack>
    </DraftForm>
  );
}

export function EndpointForm({ endpoint }: { endpoint?: ShownEndpoint }): ReactNode {
  const needs = useLoaded(() =>
    Promise.all([admin('listEventTypes', {}), endpoint?.options ?? admin('getDefaultOptions', {})]),
  );
  return (
    <Box xcss={formWidth}>
      <Section
        title={endpoint ? `Edit ${endpoint.name}` : 'Add an endpoint'}
        about={endpoint ? undefined : 'A URL is enough. You can change the rest at any time.'}
      >
        <Loaded state={needs}>
          {([types, options]) => <Fields endpoint={endpoint} types={types} options={options} />}
        </Loaded>
      </Section>
    </Box>
  );
}
