import { SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { asCallError } from '../../ui/call';
import { SelectField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Input, type Result } from '../admin';
import { when } from '../format';
import { Card, Columns, Listing, Subtle } from '../parts/layout';
import { useSettled } from '../parts/use-settled';

type Options = NonNullable<Input<'previewRequest'>['options']>;
type Outcome = Pick<Result<'previewRequest'>, 'outcome' | 'cause' | 'body'>;

/** An expression that does not parse is an outcome to show, and not a failure to load. */
async function outcomeOf(request: Input<'previewRequest'>): Promise<Outcome> {
  if (request.options?.transform?.trim() === '')
    return { outcome: 'skipped', cause: 'Write a transform, or start from a preset.', body: null };
  try {
    return await admin('previewRequest', request);
  } catch (error) {
    const { problems } = asCallError(error);
    if (problems.length === 0) throw error;
    return { outcome: 'failed', cause: problems.map(({ message }) => message).join(' '), body: null };
  }
}

/** What the options make of a sample or a real event. Nothing is saved or sent. */
export function Preview({ appId, options }: { appId?: string; options: Options }): ReactNode {
  const sources = useLoaded(
    () => Promise.all([admin('listRecentEvents', { appId }), admin('listEventTypes', {})]),
    appId,
  );
  const [recent = [], types = []] = sources.value ?? [];
  const [sample, setSample] = useState('issue.updated');
  const event = { appId, ...(recent.some(({ id }) => id === sample) ? { messageId: sample } : { eventType: sample }) };
  const request = { ...event, options: useSettled(options) };
  const unshaped = { ...event, options: { format: options.format } };
  const input = useLoaded(() => admin('previewRequest', unshaped), unshaped);
  const result = useLoaded(() => outcomeOf(request), request);
  const choices = [
    ...recent.map(({ id, type, issueKey, receivedAt }) => ({
      value: id,
      label: `${[type, issueKey].filter(Boolean).join(' ')}, ${when(receivedAt)}`,
    })),
    ...types.filter(({ builtIn }) => builtIn).map(({ type }) => ({ value: type, label: `Sample of ${type}` })),
  ];
  return (
    <Card>
      <Stack space="space.150">
        <SelectField
          label="Preview with"
          choices={choices}
          value={sample}
          onChange={setSample}
          error={sources.error?.message}
          help="A recent event of this site, or a sample. Nothing is sent."
        />
        <Columns>
          <Stack space="space.050">
            <Subtle>The event</Subtle>
            <Loaded state={input}>{({ body }) => <Listing text={body ?? ''} />}</Loaded>
          </Stack>
          <Stack space="space.050" testId="preview-result">
            <Subtle>What the receiver gets</Subtle>
            <Loaded state={result}>
              {({ outcome, cause, body }) =>
                body === null ? (
                  <SectionMessage
                    appearance={outcome === 'failed' ? 'error' : 'information'}
                    title={outcome === 'failed' ? 'This would fail' : 'Nothing would be sent'}
                  >
                    <Text>{cause}</Text>
                  </SectionMessage>
                ) : (
                  <Listing text={body} />
                )
              }
            </Loaded>
          </Stack>
        </Columns>
      </Stack>
    </Card>
  );
}
