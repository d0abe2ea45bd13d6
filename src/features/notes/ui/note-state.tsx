import { Lozenge, Stack, Text } from '@forge/react';
import React, { type ComponentProps, type ReactNode } from 'react';
import type { DeletionReason, SentState } from '../types';
import type { NoteRecord } from '../views';

export const STATES: Record<SentState, { label: string; appearance: ComponentProps<typeof Lozenge>['appearance'] }> = {
  unread: { label: 'Unread', appearance: 'inprogress' },
  viewed: { label: 'Opened', appearance: 'success' },
  expired: { label: 'Expired', appearance: 'default' },
  deleted: { label: 'Deleted', appearance: 'removed' },
};

const DELETED: Record<DeletionReason, string> = {
  sender: 'by its sender',
  wrong_keys: 'after too many wrong keys',
  issue_deleted: 'with its issue',
  account_closed: 'with a closed account',
};

export function localTime(at: number): string {
  return new Date(at).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** Goes on from the state's label: "Deleted", "by its sender on …". */
export function detailOf({ state, deletionReason, endedAt, expiresAt }: NoteRecord): string {
  if (state === 'unread') return `until ${localTime(expiresAt)}`;
  return `${deletionReason ? `${DELETED[deletionReason]} ` : ''}on ${localTime(endedAt ?? expiresAt)}`;
}

export function NoteState({ note }: { note: NoteRecord }): ReactNode {
  const { label, appearance } = STATES[note.state];
  const { wrongKeys, deletionReason } = note;
  const slips =
    wrongKeys > 0 && deletionReason !== 'wrong_keys' ? `; ${wrongKeys} wrong ${wrongKeys === 1 ? 'key' : 'keys'}` : '';
  return (
    <Stack space="space.025" alignInline="start">
      <Lozenge appearance={appearance}>{label}</Lozenge>
      <Text size="small" color="color.text.subtle">
        {detailOf(note) + slips}
      </Text>
    </Stack>
  );
}
