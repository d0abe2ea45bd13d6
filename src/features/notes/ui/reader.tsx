import { EmptyState, Heading, Inline, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { asCallError, CallError } from '../../../ui/call';
import { DraftForm, useDraft } from '../../../ui/draft';
import { TextField } from '../../../ui/fields';
import { Loaded } from '../../../ui/loaded';
import { useLoaded } from '../../../ui/use-loaded';
import type { NoteView } from '../views';
import { call } from './call';
import { IssueLink, Person } from './columns';
import { Countdown } from './countdown';
import type { Content } from './crypto/content';
import { openAndDecrypt } from './exchange';
import { NeedsCrypto } from './needs-crypto';
import { detailOf, STATES } from './note-state';

export function Reader({ id }: { id: string }): ReactNode {
  const loading = useLoaded(() => call('describeNote', { id }));
  const [content, setContent] = useState<Content | 'cleared'>();
  if (loading.error?.kind === 'not_found')
    return <EmptyState header="Note not found" description="It does not exist, or it is not for you." />;

  function bodyOf(note: NoteView): ReactNode {
    if (content === 'cleared') {
      return (
        <SectionMessage appearance="success" title="The note has been cleared">
          <Text>It was erased when you opened it, and cannot be shown again.</Text>
        </SectionMessage>
      );
    }
    if (content) return <Countdown content={content} onClear={() => setContent('cleared')} />;
    if (note.state !== 'unread') return <Gone note={note} />;
    return (
      <NeedsCrypto>
        <KeyForm note={note} onOpened={setContent} onGone={loading.reload} />
      </NeedsCrypto>
    );
  }

  return (
    <Loaded state={loading}>
      {(note) => (
        <Stack space="space.200">
          <Heading size="medium" as="h2">
            {note.title ?? 'Secure note'}
          </Heading>
          <Inline space="space.075" alignBlock="center" shouldWrap>
            <Text>From</Text>
            <Person accountId={note.senderId} />
            <Text>
              on <IssueLink issueKey={note.issueKey} />
            </Text>
          </Inline>
          {bodyOf(note)}
        </Stack>
      )}
    </Loaded>
  );
}

function Gone({ note }: { note: NoteView }): ReactNode {
  const advice =
    note.state === 'viewed'
      ? 'A note can be opened only once. If that was not you, tell its sender to change the secret.'
      : 'Ask its sender for a new one.';
  return (
    <SectionMessage appearance="warning" title="This note is gone">
      <Text>{`${STATES[note.state].label} ${detailOf(note)}. ${advice}`}</Text>
    </SectionMessage>
  );
}

interface KeyFormProps {
  note: NoteView;
  onOpened(content: Content): void;
  onGone(): void;
}

function KeyForm({ note, onOpened, onGone }: KeyFormProps): ReactNode {
  const draft = useDraft({ key: '' }, async ({ key }) => {
    try {
      onOpened(await openAndDecrypt(call, note, key));
    } catch (thrown) {
      const { kind, message } = asCallError(thrown);
      if (kind === 'conflict') onGone();
      throw new CallError(message, kind, []);
    }
  });
  return (
    <DraftForm draft={draft} submitLabel="Open note">
      <Text>
        You can open this note once, {detailOf(note)}. It is then erased, and stays on this page for five minutes.
      </Text>
      <TextField
        label="Key"
        help="The sender gives you the key by another channel."
        isMonospaced
        isRequired
        {...draft.field('key')}
      />
    </DraftForm>
  );
}
