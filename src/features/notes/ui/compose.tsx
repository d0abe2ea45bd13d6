import { ErrorMessage } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { FieldProblem } from '../../../platform/refusal';
import { CallError } from '../../../ui/call';
import { DraftForm, useDraft } from '../../../ui/draft';
import { type Choice, SelectField, TextField } from '../../../ui/fields';
import { PersonField } from '../../../ui/person-field';
import type { Lifetime } from '../types';
import { AttachmentField } from './attachment-field';
import { call } from './call';
import { type Attachment, CONTENT_LIMITS } from './crypto/content';
import { encryptAndSend, type Sent } from './exchange';

interface Values {
  recipientId: string;
  title: string;
  text: string;
  attachment: Attachment | undefined;
  /** Why the file that was picked is not attached. */
  refusal?: string;
  lifetime: Lifetime;
}

const BLANK: Values = { recipientId: '', title: '', text: '', attachment: undefined, lifetime: '1d' };

const LIFETIMES: Choice<Lifetime>[] = [
  { label: '1 hour', value: '1h' },
  { label: '1 day', value: '1d' },
  { label: '7 days', value: '7d' },
  { label: '10 days', value: '10d' },
];

/** What the back end cannot check, since it never sees the text. */
function problemsIn({ recipientId, text, attachment, refusal }: Values): FieldProblem[] {
  const { textChars } = CONTENT_LIMITS;
  const checks: [failed: boolean, field: keyof Values, message: string][] = [
    [!recipientId, 'recipientId', 'Choose who the note is for.'],
    [
      refusal !== undefined,
      'refusal',
      'The note was not sent, because its file was refused. Choose another, or go on without it.',
    ],
    [!text.trim() && !attachment, 'text', 'Write a note or attach a file.'],
    [text.length > textChars, 'text', `A note may have at most ${textChars} characters; this has ${text.length}.`],
  ];
  return checks.flatMap(([failed, field, message]) => (failed ? [{ path: [field], message }] : []));
}

export function Compose({ onSent, onCancel }: { onSent(sent: Sent): void; onCancel(): void }): ReactNode {
  const draft = useDraft(BLANK, async (values) => {
    const problems = problemsIn(values);
    if (problems.length > 0) throw new CallError('The note is not complete.', 'invalid', problems);
    const { text, attachment, refusal: _refusal, ...envelope } = values;
    onSent(await encryptAndSend(call, { ...envelope, content: { text, attachment } }));
  });
  const refusal = draft.field('refusal');
  return (
    <DraftForm draft={draft} submitLabel="Encrypt and send" onCancel={onCancel}>
      <TextField
        label="Note"
        help="Encrypted in your browser before it is sent."
        rows={4}
        isMonospaced
        {...draft.field('text')}
      />
      <AttachmentField {...draft.field('attachment')} problem={refusal.value} setProblem={refusal.onChange} />
      {refusal.error && <ErrorMessage>{refusal.error}</ErrorMessage>}
      <PersonField
        label="Recipient"
        placeholder="Someone who can see this issue"
        isRequired
        {...draft.field('recipientId')}
      />
      <TextField label="Title (not encrypted)" help="Optional. Put nothing secret here." {...draft.field('title')} />
      <SelectField label="Expires after" choices={LIFETIMES} {...draft.field('lifetime')} />
    </DraftForm>
  );
}
