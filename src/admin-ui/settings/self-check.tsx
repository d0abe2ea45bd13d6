import { Inline, SectionMessage, Spinner, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { CheckResult } from '../../admin/self-check/check';
import { DraftForm, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { Problem } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { Narrow, Section, Subtle } from '../parts/layout';
import { Status } from '../parts/status';
import { checkWebCrypto } from './web-crypto-check';

function Results({ results, jobId }: { results: CheckResult[]; jobId: string }): ReactNode {
  const worker = useLoaded(
    () => admin('getWorkerCheck', { id: jobId }),
    jobId,
    (result) => result === null,
  );
  const rows = worker.value ? [...results, worker.value] : results;
  const count = (outcome: CheckResult['outcome']): number => rows.filter((row) => row.outcome === outcome).length;
  return (
    <Stack space="space.200">
      {worker.value || worker.error ? (
        <SectionMessage appearance={count('failed') > 0 ? 'error' : 'success'}>
          <Text>{`${count('passed')} passed, ${count('failed')} failed, ${count('untried')} could not be tried.`}</Text>
        </SectionMessage>
      ) : (
        <Inline space="space.100" alignBlock="center">
          <Spinner size="small" label="Waiting" />
          <Text>Waiting up to a minute for a worker to run the trial job.</Text>
        </Inline>
      )}
      <Problem error={worker.error} />
      <Table
        label="Results"
        rows={rows}
        keyOf={({ name }) => name}
        columns={[
          { title: 'Result', width: 9, cell: ({ outcome }) => <Status is={outcome} /> },
          {
            title: 'Behaviour',
            cell: ({ name, matters }) => (
              <Stack>
                <Text>{name}</Text>
                <Subtle>{matters}</Subtle>
              </Stack>
            ),
          },
          { title: 'What happened', width: 45, cell: ({ detail }) => detail },
        ]}
      />
    </Stack>
  );
}

export function SelfCheck(): ReactNode {
  const draft = useDraft({ redirectUrl: '' }, async ({ redirectUrl }) => {
    const { results, jobId } = await admin('runSelfCheck', { redirectUrl: redirectUrl.trim() || undefined });
    return { results: [await checkWebCrypto(), ...results], jobId };
  });
  return (
    <Section
      title="Self-check"
      about="Hookline relies on some behaviours of Forge that Atlassian does not document. This tries them on this site. It sends no event and leaves your data as it is."
    >
      <Narrow>
        <DraftForm draft={draft} submitLabel="Run the self-check">
          <TextField
            label="A URL of yours that redirects"
            help="Optional. It gets one empty POST, to show that redirects are not followed."
            {...draft.field('redirectUrl')}
          />
        </DraftForm>
      </Narrow>
      {draft.submit.result && <Results {...draft.submit.result} />}
    </Section>
  );
}
