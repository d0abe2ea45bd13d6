import { Button, EmptyState, Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { Schedule } from '../../features/schedules/types';
import { Loaded } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted, listed, when } from '../format';
import { ActionButton } from '../parts/action-button';
import { DeleteButton } from '../parts/delete-button';
import { Section, Subtle, TextButton } from '../parts/layout';
import { Status } from '../parts/status';
import { describeCron, ScheduleDialog } from './schedule-dialog';

type Row = Result<'listSchedules'>[number];

function LastRun({ row: { lastRun: run, outcome } }: { row: Row }): ReactNode {
  if (!run) return 'Never';
  return (
    <Stack space="space.025" alignInline="start">
      <Inline space="space.100" alignBlock="center">
        <Status is={outcome ?? run.status} />
        <Text>{when(run.at)}</Text>
      </Inline>
      <Subtle>{run.problem ?? `${counted(run.issues, 'issue')}${run.truncated ? ', and more matched' : ''}`}</Subtle>
    </Stack>
  );
}

export function Schedules(): ReactNode {
  const [asked, setAsked] = useState<{ id: string; runId: string }>();
  const isAwaited = ({ id, lastRun, outcome }: Row): boolean =>
    id === asked?.id && (lastRun?.runId !== asked.runId || lastRun.status === 'waiting' || outcome === 'queued');
  const schedules = useLoaded(
    () => admin('listSchedules', {}),
    null,
    (rows) => rows.some(isAwaited),
  );
  const [editing, edit] = useState<{ schedule?: Schedule }>();
  const runNow = async (id: string): Promise<void> => {
    setAsked({ id, ...(await admin('runSchedule', { id })) });
    schedules.reload();
  };
  const add = (
    <Button appearance="primary" onClick={() => edit({})}>
      Add schedule
    </Button>
  );
  return (
    <Section
      title="Schedules"
      about="At set times, the issues that match a JQL query are sent as one event."
      actions={add}
    >
      <Loaded
        state={schedules}
        empty={
          <EmptyState
            header="No schedules yet"
            description="For instance: each Monday at 09:00, send the issues that have not changed for two weeks."
          />
        }
      >
        {(rows) => (
          <Table
            label="Schedules"
            rows={rows}
            rowsPerPage={25}
            keyOf={({ id }) => id}
            columns={[
              {
                title: 'Schedule',
                cell: (schedule) => (
                  <Stack alignInline="start">
                    <TextButton onClick={() => edit({ schedule })}>{schedule.name}</TextButton>
                    <Subtle>{`${describeCron(schedule.cron)} (${schedule.timeZone})`}</Subtle>
                    {schedule.warnings.length > 0 && (
                      <Text color="color.text.warning">{schedule.warnings.join(' ')}</Text>
                    )}
                  </Stack>
                ),
              },
              {
                title: 'Sends to',
                cell: ({ destinations }) => listed(destinations) || <Text color="color.text.danger">No endpoint</Text>,
              },
              { title: 'Next run', cell: ({ nextAt }) => (nextAt ? when(nextAt) : <Status is="off" />) },
              {
                title: 'Last run',
                cell: (row) =>
                  isAwaited(row) && row.lastRun?.runId !== asked?.runId ? (
                    <Status is="running" />
                  ) : (
                    <LastRun row={row} />
                  ),
              },
              {
                title: 'Actions',
                width: 18,
                cell: ({ id, name }) => (
                  <Inline space="space.100">
                    <ActionButton label="Run now" act={() => runNow(id)} />
                    <DeleteButton
                      noun="schedule"
                      warning={`${name} will not run again.`}
                      onConfirm={() => admin('deleteSchedule', { id }).then(schedules.reload)}
                    />
                  </Inline>
                ),
              },
            ]}
          />
        )}
      </Loaded>
      {editing && (
        <ScheduleDialog schedule={editing.schedule} onSaved={schedules.reload} onClose={() => edit(undefined)} />
      )}
    </Section>
  );
}
