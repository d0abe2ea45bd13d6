import { Box, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { asCallError } from '../../ui/call';
import { SelectField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Input, type Result } from '../admin';
import { when } from '../format';
import { Card, Columns, Fold, Listing, Subtle } from '../parts/layout';
import { useSettled } from '../parts/use-settled';
import { chatLines } from './chat-lines';

type Options = NonNullable<Input<'previewRequest'>['options']>;
type Outcome = Pick<Result<'previewRequest'>, 'outcome' | 'cause' | 'body'> & {
  url?: string | null;
  warnings?: string[];
};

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

const message = xcss({
  paddingInlineStart: 'space.150',
  borderLeftColor: 'color.border.brand',
  borderLeftStyle: 'solid',
  borderLeftWidth: 'border.width.selected',
});

function ChatMessage({ body, preset }: { body: string; preset: string }): ReactNode {
  const lines = chatLines(body, preset).map((line, key) => ({ ...line, key }));
  return (
    <>
      <Box xcss={message} testId="chat-message">
        {lines.map(({ key, text, isTitle }) => (
          <Text key={key} weight={isTitle ? 'bold' : 'regular'} color={isTitle ? 'color.link' : 'color.text'}>
            {text}
          </Text>
        ))}
      </Box>
      <Fold title="The request's body">
        <Listing text={body} />
      </Fold>
    </>
  );
}

function Sent({ outcome: { outcome, cause, body }, chat }: { outcome: Outcome; chat?: string }): ReactNode {
  if (body !== null && outcome === 'request')
    return chat ? <ChatMessage body={body} preset={chat} /> : <Listing text={body} />;
  return (
    <SectionMessage
      appearance={outcome === 'failed' ? 'error' : 'information'}
      title={outcome === 'failed' ? 'This would fail' : 'Nothing would be sent'}
    >
      <Text>{cause}</Text>
    </SectionMessage>
  );
}

function Unshaped({ request }: { request: Input<'previewRequest'> }): ReactNode {
  const input = useLoaded(() => admin('previewRequest', request), request);
  return (
    <Stack space="space.050">
      <Subtle>The event</Subtle>
      <Loaded state={input}>{({ body }) => <Listing text={body ?? ''} />}</Loaded>
    </Stack>
  );
}

interface PreviewProps {
  appId?: string;
  options: Options;
  url?: string;
  /** The first of these that has a sample is shown, until the admin chooses another. */
  eventTypes?: string[];
  /** The preset's body is shown as the message that it is. */
  isChat?: boolean;
  /** For a form that has no trial of its own to show warnings. */
  warns?: boolean;
}

/** What the options make of a sample or a real event. Nothing is saved or sent. */
export function Preview({ appId, eventTypes = [], url: typedUrl, warns, ...latest }: PreviewProps): ReactNode {
  const sources = useLoaded(
    () => Promise.all([admin('listRecentEvents', { appId }), admin('listEventTypes', {})]),
    appId,
  );
  const [recent = [], types = []] = sources.value ?? [];
  const samples = types.filter(({ builtIn }) => builtIn);
  const [chosen, choose] = useState<string>();
  const subscribed = samples.find(({ type, family }) => eventTypes.includes(type) || eventTypes.includes(family.type));
  const sample = chosen ?? subscribed?.type ?? 'issue.updated';
  const event = { appId, ...(recent.some(({ id }) => id === sample) ? { messageId: sample } : { eventType: sample }) };
  // Only a URL with variables has anything to show.
  const { options, isChat, url } = useSettled({ ...latest, url: typedUrl?.includes('}') ? typedUrl : undefined });
  const request = { ...event, options, url };
  const result = useLoaded(() => outcomeOf(request), request);
  const nameOf = (type: string): string => types.find((one) => one.type === type)?.name ?? type;
  const choices = [
    ...recent.map(({ id, type, issueKey, receivedAt }) => ({
      value: id,
      label: [nameOf(type), issueKey, when(receivedAt)].filter(Boolean).join(', '),
    })),
    ...samples.map(({ type, name }) => ({ value: type, label: `Sample: ${name}` })),
  ];
  const { format, fields, transform, namedTransform } = options;
  return (
    <Card>
      <Stack space="space.150">
        <SelectField
          label="Preview with"
          choices={choices}
          value={sample}
          onChange={choose}
          error={sources.error?.message}
          help="A recent event of this site, or a sample with made-up values. Nothing is sent."
        />
        <Columns>
          {typeof (transform ?? namedTransform) === 'string' && (
            <Unshaped request={{ ...event, options: { format, fields } }} />
          )}
          <Stack space="space.050" testId="preview-result">
            <Subtle>{isChat ? 'The message' : 'What the receiver gets'}</Subtle>
            <Loaded state={result}>
              {(outcome) => (
                <>
                  {warns && Boolean(outcome.warnings?.length) && (
                    <SectionMessage appearance="warning">
                      <Text>{outcome.warnings?.join(' ')}</Text>
                    </SectionMessage>
                  )}
                  {outcome.url && <Listing text={outcome.url} language="text" />}
                  <Sent outcome={outcome} chat={(isChat && options.preset) || undefined} />
                </>
              )}
            </Loaded>
          </Stack>
        </Columns>
      </Stack>
    </Card>
  );
}
