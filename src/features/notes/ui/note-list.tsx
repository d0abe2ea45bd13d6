import { Link, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { ConfirmButton } from '../../../ui/dialog';
import { type Column, PagedTable, type Paging, type RowPage } from '../../../ui/table';
import type { NoteView } from '../views';
import { call } from './call';
import { COLUMNS } from './columns';

interface NoteListProps {
  box: 'received' | 'sent';
  paging: Paging<RowPage<NoteView>>;
  /** The page lists notes across issues, and has room for more columns than the panel. */
  isAcrossIssues?: boolean;
  empty: ReactNode;
}

export function NoteList({ box, paging, isAcrossIssues, empty }: NoteListProps): ReactNode {
  const action = (note: NoteView): ReactNode =>
    box === 'received' ? <Link href={note.path}>Open</Link> : <DeleteButton id={note.id} onChange={paging.reload} />;
  const columns: Column<NoteView>[] = [
    { title: 'Title', width: 25, cell: ({ title }) => title ?? <Text color="color.text.subtlest">No title</Text> },
    box === 'received' ? COLUMNS.from : COLUMNS.to,
    ...(isAcrossIssues ? [COLUMNS.issue, COLUMNS.sent] : []),
    COLUMNS.state,
    { title: 'Action', width: 10, cell: (note) => note.state === 'unread' && action(note) },
  ];
  return <PagedTable label={`Notes ${box}`} columns={columns} keyOf={({ id }) => id} paging={paging} empty={empty} />;
}

function DeleteButton({ id, onChange }: { id: string; onChange(): void }): ReactNode {
  return (
    <ConfirmButton
      label="Delete"
      isCompact
      title="Delete this note?"
      confirmLabel="Delete note"
      isDanger
      onConfirm={() => call('deleteNote', { id })}
      // Also after a refusal, which means that the note is no longer as listed.
      onClosed={onChange}
    >
      <Text>It is erased at once, and its key will open nothing.</Text>
    </ConfirmButton>
  );
}
