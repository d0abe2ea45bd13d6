import { Box, Heading, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DraftForm, useDraft } from '../../../ui/draft';
import { CheckField, TextField } from '../../../ui/fields';
import { Loaded } from '../../../ui/loaded';
import { useLoaded } from '../../../ui/use-loaded';
import type { NoteSettings } from '../settings';
import type { NoteEventName } from '../types';
import { call } from './call';

const MAIL_LABELS: Record<NoteEventName, string> = {
  created: 'A note is sent: the recipient gets its link',
  unread: 'A note is still unread: the recipient is reminded',
  viewed: 'A note is opened: the sender is told',
  unlock_failed: 'A wrong key is tried: the sender is told',
  expired: 'A note expires unread: the sender is told',
  deleted: 'A note is deleted unread: whoever did not cause it is told',
};

const readable = xcss({ maxWidth: '560px' });

export function Settings(): ReactNode {
  return (
    <Box xcss={readable}>
      <Loaded state={useLoaded(() => call('getNoteSettings', {}))}>{(saved) => <SettingsForm saved={saved} />}</Loaded>
    </Box>
  );
}

function SettingsForm({ saved }: { saved: NoteSettings }): ReactNode {
  const initial = { mail: saved.mail, unreadAfterMinutes: String(saved.unreadAfterMinutes) };
  const draft = useDraft(initial, async (values) => {
    await call('saveNoteSettings', { mail: values.mail, unreadAfterMinutes: Number(values.unreadAfterMinutes) });
    return values;
  });
  const { mail } = draft.values;
  return (
    <DraftForm draft={draft} submitLabel="Save">
      <Stack space="space.050">
        <Heading size="xsmall" as="h3">
          Send mail when
        </Heading>
        {(Object.keys(MAIL_LABELS) as NoteEventName[]).map((name) => (
          <CheckField
            key={name}
            label={MAIL_LABELS[name]}
            value={mail.includes(name)}
            onChange={(isOn) =>
              draft.set({ mail: [...mail.filter((other) => other !== name), ...(isOn ? [name] : [])] })
            }
          />
        ))}
      </Stack>
      <TextField
        label="Minutes until a note counts as still unread"
        help="Applies to notes sent from now on, and also times the secure_note.unread webhook."
        {...draft.field('unreadAfterMinutes')}
      />
      {draft.submit.result === draft.values && (
        <SectionMessage appearance="success">
          <Text>Saved.</Text>
        </SectionMessage>
      )}
    </DraftForm>
  );
}
