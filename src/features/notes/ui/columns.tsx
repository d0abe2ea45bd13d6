import { Link, User } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { Column } from '../../../ui/table';
import type { UNKNOWN_ACCOUNT } from '../types';
import type { NoteRecord } from '../views';
import { localTime, NoteState } from './note-state';

const CLOSED: typeof UNKNOWN_ACCOUNT = 'unknown';

export function Person({ accountId }: { accountId: string }): ReactNode {
  return accountId === CLOSED ? 'Former user' : <User accountId={accountId} />;
}

export function IssueLink({ issueKey }: { issueKey: string }): ReactNode {
  return <Link href={`/browse/${encodeURIComponent(issueKey)}`}>{issueKey}</Link>;
}

export const COLUMNS = {
  issue: { title: 'Issue', cell: ({ issueKey }) => <IssueLink issueKey={issueKey} /> },
  from: { title: 'From', cell: ({ senderId }) => <Person accountId={senderId} /> },
  to: { title: 'To', cell: ({ recipientId }) => <Person accountId={recipientId} /> },
  sent: { title: 'Sent', cell: ({ createdAt }) => localTime(createdAt) },
  state: { title: 'State', cell: (note) => <NoteState note={note} /> },
} satisfies Record<string, Column<NoteRecord>>;
