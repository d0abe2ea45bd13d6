import { Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Table } from '../../ui/table';
import { admin, type Result } from '../admin';
import { counted, when } from '../format';
import { ActionButton } from '../parts/action-button';
import { SetAsideList } from '../parts/set-aside';

type Checked = Omit<Result<'listChecks'>[number]['data'], 'since' | 'until'>;

export const whenIso = (time: string): string => when(Date.parse(time));

export function summaryOf({ checkedFrom, checkedUntil, eventsChecked, eventsFound }: Checked): string {
  const period = checkedFrom && checkedUntil ? ` from ${whenIso(checkedFrom)} to ${whenIso(checkedUntil)}` : '';
  if (!period && eventsChecked === 0) return 'Nothing has been checked yet.';
  const found =
    eventsFound === 0
      ? 'None was lost.'
      : `${counted(eventsFound, 'lost event was', 'lost events were')} found and sent.`;
  return `${counted(eventsChecked, 'event')} checked${period}. ${found}`;
}

export function whyBehind({ error }: Checked): string {
  return `${error ?? 'There is more to read than its share of Jira’s quota allows in an hour.'} Hookline keeps trying, and will send any lost events late.`;
}

export function Findings({ of, onChecking }: { of: Checked; onChecking(): void }): ReactNode {
  const { setAside } = of;
  return (
    <Stack space="space.100">
      <Text>{summaryOf(of)}</Text>
      {of.error && <Text color="color.text.warning">{of.error}</Text>}
      {of.lastFound.length > 0 && (
        <Table
          label="The latest lost events"
          rows={of.lastFound}
          keyOf={({ messageId }) => messageId}
          columns={[
            { title: 'Issue', cell: ({ issueKey }) => <Text>{issueKey}</Text> },
            { title: 'Event', cell: ({ type }) => <Text>{type}</Text> },
            { title: 'Happened', cell: ({ timestamp }) => <Text>{whenIso(timestamp)}</Text> },
          ]}
        />
      )}
      {setAside && (
        <SetAsideList of={setAside} noun="issue">
          <Text>{`Events that were lost from ${whenIso(setAside.since)} to ${whenIso(setAside.until)} may be missing.`}</Text>
          <ActionButton
            label="Check again"
            act={() => admin('checkPeriod', { since: setAside.since, until: setAside.until }).then(onChecking)}
          />
        </SetAsideList>
      )}
    </Stack>
  );
}
