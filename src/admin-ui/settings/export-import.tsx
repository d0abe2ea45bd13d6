import { FilePicker, Inline, LoadingButton, ProgressBar, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { Planned } from '../../admin/configuration/operations';
import { asCallError } from '../../ui/call';
import { Download, type TextFile } from '../../ui/download';
import { DraftForm, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { bytesOf } from '../../ui/picked-file';
import { Table } from '../../ui/table';
import { useAction } from '../../ui/use-action';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { counted } from '../format';
import { Fold, Narrow, Section } from '../parts/layout';
import { Status } from '../parts/status';
import { decodeFile, type Item, inBatches, readConfiguration, SECTION_NOUNS } from './read-configuration';

interface Line extends Omit<Planned, 'outcome'> {
  item: Item;
  outcome: Planned['outcome'] | 'imported' | 'failed';
}

async function previewOf(text: string): Promise<Line[]> {
  const lines: Line[] = [];
  for (const items of inBatches(readConfiguration(text))) {
    const planned = await admin('previewImport', { items });
    lines.push(...planned.map((line, index) => ({ ...line, item: items[index] as Item })));
  }
  return lines;
}

const isToDo = ({ outcome }: Line): boolean => outcome === 'create' || outcome === 'update';

function ImportPlan({ planned }: { planned: Line[] }): ReactNode {
  const [lines, setLines] = useState(planned);
  const toDo = planned.filter(isToDo);
  const { run, isRunning, result } = useAction(async () => {
    for (const line of toDo) {
      const done = await admin('importEntry', line.item).then(
        (): Line => ({ ...line, outcome: 'imported' }),
        (error): Line => ({ ...line, outcome: 'failed', notes: [asCallError(error).message] }),
      );
      setLines((last) => last.map((other) => (other === line ? done : other)));
    }
    return true;
  });
  const count = (...outcomes: Line['outcome'][]): number =>
    lines.filter(({ outcome }) => outcomes.includes(outcome)).length;
  const summary = result
    ? `${count('imported')} imported, ${count('failed', 'refused')} not imported.`
    : `${count('create')} to create, ${count('update')} to update, ${count('unchanged')} unchanged, ${count('refused')} refused. Nothing is deleted.`;
  return (
    <Stack space="space.200">
      <SectionMessage appearance={count('failed', 'refused') > 0 ? 'warning' : result ? 'success' : 'information'}>
        <Text>{summary}</Text>
      </SectionMessage>
      {isRunning && <ProgressBar ariaLabel="Import progress" value={count('imported', 'failed') / toDo.length} />}
      <Table
        label="Import preview"
        rows={lines}
        rowsPerPage={25}
        keyOf={(line) => String(lines.indexOf(line))}
        columns={[
          { title: 'Result', width: 11, cell: ({ outcome }) => <Status is={outcome} /> },
          { title: 'Kind', width: 14, cell: ({ item }) => SECTION_NOUNS[item.section] },
          { title: 'Name', cell: ({ name }) => name },
          { title: 'Details', width: 50, cell: ({ notes }) => notes.join(' ') },
        ]}
      />
      {!result && toDo.length > 0 && (
        <Inline>
          <LoadingButton appearance="primary" isLoading={isRunning} onClick={run}>
            {`Import ${counted(toDo.length, 'entry', 'entries')}`}
          </LoadingButton>
        </Inline>
      )}
    </Stack>
  );
}

function ImportPreview({ read }: { read(): string }): ReactNode {
  const lines = useLoaded(async () => previewOf(read()));
  return (
    <Loaded state={lines} errorTitle="This cannot be imported" empty={<Text>The file holds nothing to import.</Text>}>
      {(planned) => <ImportPlan planned={planned} />}
    </Loaded>
  );
}

async function makeExport(): Promise<TextFile> {
  return {
    name: 'hookline-configuration.json',
    type: 'application/json',
    text: await admin('exportConfiguration', {}),
  };
}

export function ExportImport(): ReactNode {
  const [source, setSource] = useState<{ number: number; read(): string }>();
  const choose = (read: () => string): void => setSource((last) => ({ number: (last?.number ?? 0) + 1, read }));
  const pasted = useDraft({ text: '' }, async ({ text }) => choose(() => text));
  return (
    <Stack space="space.400">
      <Section
        title="Export"
        about="The whole setup as one file, with no secrets and no API keys. It does hold each endpoint's URL, which for a chat service is a credential: keep it private."
      >
        <Download label="Export the configuration" make={makeExport} />
      </Section>
      <Section title="Import" about="You see what would change before anything does.">
        <Narrow>
          <Stack space="space.100">
            <FilePicker label="Exported file" onChange={([file]) => file && choose(() => decodeFile(bytesOf(file)))} />
            <Fold title="Or paste its text">
              <DraftForm draft={pasted} submitLabel="Preview">
                <TextField label="Exported text" rows={5} isMonospaced {...pasted.field('text')} />
              </DraftForm>
            </Fold>
          </Stack>
        </Narrow>
        {source && <ImportPreview key={source.number} read={source.read} />}
      </Section>
    </Stack>
  );
}
