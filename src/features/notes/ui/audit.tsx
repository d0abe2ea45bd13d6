import { Box, Button, EmptyState, Form, Inline, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { InputOf } from '../../../platform/resolver';
import { Download, type TextFile } from '../../../ui/download';
import { type Binding, type Choice, SelectField, TextField } from '../../../ui/fields';
import { PersonField } from '../../../ui/person-field';
import { PagedTable, usePaged } from '../../../ui/table';
import type { NoteOperations } from '../operations';
import type { SentState } from '../types';
import { call } from './call';
import { COLUMNS } from './columns';
import { STATES } from './note-state';

type Filter = Omit<InputOf<NoteOperations['exportNoteAudit']>, 'iterator'>;

interface Typed {
  accountId: string;
  issueKey: string;
  projectKey: string;
  state: SentState | '';
}

/** Each brings 1,000 notes. */
const MOST_EXPORT_CALLS = 100;

const STATE_CHOICES = [
  { label: 'Any', value: '' },
  ...Object.entries(STATES).map(([value, { label }]) => ({ label, value })),
] as Choice<Typed['state']>[];

const wide = xcss({ width: '240px' });
const narrow = xcss({ width: '140px' });

async function exportCsv(filter: Filter): Promise<TextFile> {
  const file: TextFile = { name: 'secure-notes-audit.csv', type: 'text/csv', text: '' };
  let iterator: string | null = null;
  for (let calls = 0; calls < MOST_EXPORT_CALLS; calls++) {
    const piece: { csv: string; iterator: string | null; done: boolean } = await call('exportNoteAudit', {
      ...filter,
      iterator,
    });
    file.text += piece.csv;
    if (piece.done) return file;
    iterator = piece.iterator;
  }
  return { ...file, note: 'Only the newest 100,000 notes are in this file. Filter to get the others.' };
}

export function Audit(): ReactNode {
  const [filter, setFilter] = useState<Filter>({});
  const paging = usePaged((iterator) => call('listNoteAudit', { ...filter, iterator }), filter);
  const apply = (next: Filter): void => {
    setFilter(next);
    paging.reload();
  };
  return (
    <Stack space="space.200">
      <Text color="color.text.subtle">
        Who sent a note to whom, and what became of it. Admins see no title and no content.
      </Text>
      <FilterForm onApply={apply} />
      <PagedTable
        label="Audit of notes"
        columns={[COLUMNS.sent, COLUMNS.issue, COLUMNS.from, COLUMNS.to, COLUMNS.state]}
        keyOf={({ id }) => id}
        paging={paging}
        empty={<EmptyState header="No notes match" />}
      />
      <Download key={JSON.stringify(filter)} label="Export as CSV" make={() => exportCsv(filter)} />
    </Stack>
  );
}

function FilterForm({ onApply }: { onApply(filter: Filter): void }): ReactNode {
  const [typed, setTyped] = useState<Typed>({ accountId: '', issueKey: '', projectKey: '', state: '' });
  const field = <Name extends keyof Typed>(name: Name): Binding<Typed[Name]> => ({
    value: typed[name],
    onChange: (value) => setTyped((last) => ({ ...last, [name]: value })),
  });
  return (
    <Form onSubmit={() => onApply(Object.fromEntries(Object.entries(typed).filter(([, value]) => value)))}>
      <Inline space="space.150" alignBlock="end" shouldWrap>
        <Box xcss={wide}>
          <PersonField label="Sender or recipient" placeholder="Anyone" {...field('accountId')} />
        </Box>
        <Box xcss={narrow}>
          <TextField label="Issue key" {...field('issueKey')} />
        </Box>
        <Box xcss={narrow}>
          <TextField label="Project key" {...field('projectKey')} />
        </Box>
        <Box xcss={narrow}>
          <SelectField label="State" choices={STATE_CHOICES} {...field('state')} />
        </Box>
        <Button type="submit">Filter</Button>
      </Inline>
    </Form>
  );
}
