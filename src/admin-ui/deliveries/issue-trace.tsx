import { EmptyState, Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { TracedEvent } from '../../admin/issue-trace';
import { DraftForm, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { PagedTable, usePaged } from '../../ui/table';
import { admin } from '../admin';
import { counted, when } from '../format';
import { Columns, Narrow, Section, Subtle, TextButton } from '../parts/layout';
import { EndpointPicker, JIRA_APPLICATION } from '../parts/pickers';
import { Status } from '../parts/status';
import { fieldError } from '../typed-values';
import { ISSUE_KEY } from './deliveries';
import { DeliveryDialog } from './delivery-dialog';

interface Question {
  issueKey: string;
  endpointId?: string;
  askedAt?: number;
}

function Verdicts({ event, open }: { event: TracedEvent; open(id: string): void }): ReactNode {
  if (event.verdicts.length === 0) return <Text>There is no endpoint to send it to.</Text>;
  return (
    <Stack space="space.075">
      {event.verdicts.map(({ endpointId, endpointName, status, explanation, deliveryId }) => (
        <Inline key={endpointId} space="space.100" rowSpace="space.0" alignBlock="center" shouldWrap>
          <Status is={status} />
          {deliveryId ? (
            <TextButton onClick={() => open(deliveryId)}>{endpointName}</TextButton>
          ) : (
            <Text>{endpointName}</Text>
          )}
          {explanation && <Subtle>{explanation}</Subtle>}
        </Inline>
      ))}
    </Stack>
  );
}

function Answer({ question }: { question: Question }): ReactNode {
  const { issueKey, endpointId } = question;
  const paging = usePaged((iterator) => admin('traceIssue', { issueKey, endpointId, iterator }), question);
  const [openId, open] = useState<string>();
  const close = (): void => {
    open(undefined);
    paging.reload();
  };
  const empty = (
    <EmptyState
      header={`Hookline has no events for ${issueKey}`}
      description="Jira can take three minutes to report a change, and does not report one of over 200 kB. Events from before a move are under the issue's old key, and those older than the retention time are gone."
    />
  );
  return (
    <>
      {paging.value?.hasMoreEndpoints && (
        <Subtle>Only the newest endpoints are shown. Choose an endpoint to see another.</Subtle>
      )}
      <PagedTable
        label={`Events of ${issueKey}`}
        paging={paging}
        empty={empty}
        keyOf={({ id }) => id}
        columns={[
          {
            title: 'Event',
            width: 26,
            cell: ({ type, occurredAt, duplicates }) => (
              <Stack space="space.025">
                <Text weight="medium">{type}</Text>
                <Subtle>{when(occurredAt)}</Subtle>
                {duplicates > 0 && <Subtle>{counted(duplicates, 'duplicate')} from Jira dropped</Subtle>}
              </Stack>
            ),
          },
          { title: 'What each endpoint did with it', cell: (event) => <Verdicts event={event} open={open} /> },
        ]}
      />
      {openId && <DeliveryDialog id={openId} onClose={close} />}
    </>
  );
}

export function IssueTrace({ initial = '' }: { initial?: string }): ReactNode {
  const [question, ask] = useState<Question | undefined>(initial ? { issueKey: initial } : undefined);
  const draft = useDraft({ issueKey: initial, endpointId: '' }, async ({ issueKey, endpointId }) => {
    if (!ISSUE_KEY.test(issueKey)) throw fieldError('issueKey', 'Give an issue key, such as PROJ-123.');
    ask({ issueKey: issueKey.trim().toUpperCase(), endpointId: endpointId || undefined, askedAt: Date.now() });
  });
  return (
    <Section
      title="Why was nothing sent?"
      about="Look up an issue to see its recent events, and what each endpoint did with them."
    >
      <Narrow>
        <DraftForm draft={draft} submitLabel="Look up">
          <Columns>
            <TextField label="Issue key" placeholder="PROJ-123" {...draft.field('issueKey')} />
            <EndpointPicker anyLabel="All endpoints" appId={JIRA_APPLICATION} {...draft.field('endpointId')} />
          </Columns>
        </DraftForm>
      </Narrow>
      {question && <Answer question={question} />}
    </Section>
  );
}
