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
type Outcome = Pick<Result<'previewRequest'>, 'outcome' | 'cause' | 'body'> & { url?: string | null };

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
export function Preview({ appId, options, url }: { appId?: string; options: Options; url?: string }): ReactNode {
  const sources = useLoaded(
    () => Promise.all([admin('listRecentEvents', { appId }), admin('listEventTypes', {})]),
    appId,
  );
  const [recent = [], types = []] = sources.value ?? [];
  const [sample, setSample] = useState('issue.updated');
  const event = { appId, ...(recent.some(({ id }) => id === sample) ? { messageId: sample } : { eventType: sample }) };
  // Only a URL with variables has anything to show.
  const request = { ...event, ...useSettled({ options, url: url?.includes('}') ? url : undefined }) };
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
              {({ outcome, cause, body, url: target }) =>
                body === null ? (
                  <SectionMessage
                    appearance={outcome === 'failed' ? 'error' : 'information'}
                    title={outcome === 'failed' ? 'This would fail' : 'Nothing would be sent'}
                  >
                    <Text>{cause}</Text>
                  </SectionMessage>
                ) : (
                  <Stack space="space.050">
                    {target && <Listing text={target} language="text" />}
                    <Listing text={body} />
                  </Stack>
                )
              }
            </Loaded>
          </Stack>
        </Columns>
      </Stack>
    </Card>
  );
}
