import { Box, EmptyState, Inline, Stack, Text, User, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { TracedEvent } from '../../features/log/issue-trace';
import { DraftForm, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { Paged, usePaged } from '../../ui/table';
import { admin } from '../admin';
import { counted, when } from '../format';
import { JIRA_APPLICATION } from '../jira-application';
import { useAmendment, useOpenDelivery } from '../navigation';
import { Card, Columns, Narrow, Section, Subtle, TextButton } from '../parts/layout';
import { EndpointPicker } from '../parts/pickers';
import { Status } from '../parts/status';
import { fieldError, issueKeyIn } from '../typed-values';

interface Question {
  issueKey: string;
  endpointId?: string;
  askedAt?: number;
}

const statusBox = xcss({ width: '120px' });
const nameBox = xcss({ width: '220px' });
const causeBox = xcss({ width: '240px', flexGrow: 1 });

function EventCard({ event, open }: { event: TracedEvent; open(id: string): void }): ReactNode {
  const { name, occurredAt, duplicates, verdicts } = event;
  return (
    <Card>
      <Stack space="space.100">
        <Inline space="space.150" alignBlock="center">
          <Text weight="bold">{name}</Text>
          <Subtle>{when(occurredAt)}</Subtle>
          {duplicates > 0 && <Subtle>{`${counted(duplicates, 'duplicate')} from Jira dropped`}</Subtle>}
        </Inline>
        {verdicts.length === 0 && <Text>There is no endpoint to send it to.</Text>}
        {verdicts.map(({ endpointId, endpointName, status, explanation, deliveryId, ignoredActor }) => (
          <Inline key={endpointId} space="space.100" shouldWrap>
            <Box xcss={statusBox}>
              <Status is={status} />
            </Box>
            <Box xcss={nameBox}>
              {deliveryId ? (
                <TextButton onClick={() => open(deliveryId)}>{endpointName}</TextButton>
              ) : (
                <Text>{endpointName}</Text>
              )}
            </Box>
            <Box xcss={causeBox}>
              {explanation && <Text color="color.text.subtle">{explanation}</Text>}
              {ignoredActor && <User accountId={ignoredActor} />}
            </Box>
          </Inline>
        ))}
      </Stack>
    </Card>
  );
}

function Answer({ question }: { question: Question }): ReactNode {
  const { issueKey, endpointId } = question;
  const paging = usePaged((iterator) => admin('traceIssue', { issueKey, endpointId, iterator }), question);
  const open = useOpenDelivery(paging.reload);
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
      <Paged paging={paging} empty={empty}>
        {(events) => events.map((event) => <EventCard key={event.id} event={event} open={open} />)}
      </Paged>
    </>
  );
}

export function IssueTrace({ initial = '' }: { initial?: string }): ReactNode {
  const [question, ask] = useState<Question | undefined>(initial ? { issueKey: initial } : undefined);
  const draft = useDraft(
    { issueKey: initial, endpointId: '' },
    async ({ issueKey: typed, endpointId }) => {
      const issueKey = issueKeyIn(typed);
      if (!issueKey) throw fieldError('issueKey', "Give an issue's key, such as PROJ-123, or paste its URL.");
      ask({ issueKey, endpointId: endpointId || undefined, askedAt: Date.now() });
    },
    { isSearch: true },
  );
  useAmendment({ tab: 'trace', issueKey: question?.issueKey });
  return (
    <Section
      title="Why was nothing sent?"
      about="Look up an issue to see its recent events, and what each endpoint did with them."
    >
      <Narrow>
        <DraftForm draft={draft} submitLabel="Look up">
          <Columns>
            <TextField label="Issue key or URL" placeholder="PROJ-123" {...draft.field('issueKey')} />
            <EndpointPicker anyLabel="All endpoints" appId={JIRA_APPLICATION} {...draft.field('endpointId')} />
          </Columns>
        </DraftForm>
      </Narrow>
      {question && <Answer question={question} />}
    </Section>
  );
}
