import { Box, EmptyState, Inline, ProgressBar, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog } from '../../ui/dialog';
import { Loaded } from '../../ui/loaded';
import { PagedTable, usePaged } from '../../ui/table';
import type { Loading } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted, megabytes, roughly, when } from '../format';
import { Card, Columns, Section, Subtle, TextButton } from '../parts/layout';

type SiteStatus = Result<'getSiteStatus'>;
type Health = SiteStatus['health'];

/** The longest that the log can be kept. */
const YEAR_DAYS = 365;

const panelBody = xcss({ minHeight: '48px' });

export function Unprocessable({ onClose }: { onClose(): void }): ReactNode {
  return (
    <Dialog title="Events that could not be processed" width="large" onClose={onClose}>
      <PagedTable
        label="Unprocessable events"
        paging={usePaged((iterator) => admin('listUnprocessable', { iterator }))}
        empty={<EmptyState header="There are none" />}
        keyOf={({ id }) => id}
        columns={[
          { title: 'Time', cell: ({ timestamp }) => when(Date.parse(timestamp)) },
          { title: 'Event', cell: ({ eventType }) => eventType },
          { title: 'Cause', cell: ({ cause }) => cause },
        ]}
      />
    </Dialog>
  );
}

function Panel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <Card>
      <Section isMinor title={title}>
        <Box xcss={panelBody}>
          <Stack space="space.100">{children}</Stack>
        </Box>
      </Section>
    </Card>
  );
}

function JiraQuota({ quota }: { quota: Health['jiraQuota'] }): ReactNode {
  const { state, pointsUsed, uses, remaining, resetsAt } = quota;
  const left = remaining === null ? 'little is' : `about ${counted(remaining, 'point is', 'points are')}`;
  return (
    <Panel title="Jira’s quota">
      <Text>{`About ${counted(pointsUsed, 'point')} used by this site in this hour.`}</Text>
      {state !== 'ok' && (
        <Text color="color.text.warning">
          {state === 'spent' ? 'Jira says that none are left.' : `Jira says that ${left} left.`}
        </Text>
      )}
      {uses.map(({ use, name, points }) => (
        <Inline key={use} space="space.100" spread="space-between">
          <Text>{name}</Text>
          <Text>{points.toLocaleString()}</Text>
        </Inline>
      ))}
      <Subtle>{`Jira charges points for what Hookline asks it, and all sites that use Hookline share them. They are renewed ${when(Date.parse(resetsAt))}.`}</Subtle>
    </Panel>
  );
}

function DaysThatFit({ storage, kept }: { storage: NonNullable<Health['storage']>; kept: number }): ReactNode {
  if (storage.bytesADay === null) return <Subtle>How many days of log fit will be known within an hour.</Subtle>;
  const days = storage.daysThatFit ?? Infinity;
  const fit =
    days > YEAR_DAYS
      ? 'more than a year of log fits'
      : days < 1
        ? 'less than a day of log fits'
        : `about ${counted(days, 'day of log fits', 'days of log fit')}`;
  const words = `At the present rate, ${fit}. The log is set to keep ${counted(kept, 'day')}`;
  if (days >= kept) return <Subtle>{`${words}.`}</Subtle>;
  return <Text color="color.text.warning">{`${words}, so its oldest deliveries will be removed early.`}</Text>;
}

export function SystemHealth({ status: state }: { status: Loading<SiteStatus> }): ReactNode {
  const [dialog, open] = useState<'unprocessable'>();
  const close = (): void => {
    open(undefined);
    state.reload();
  };
  return (
    <>
      <Loaded state={state}>
        {({ health, retentionDays }) => {
          const { backlog, unrouted, oldestDueSeconds, unprocessable, lastSweepAt, storage } = health;
          return (
            <Columns>
              <Panel title="Backlog">
                <Text>{`${counted(backlog, 'delivery', 'deliveries')} waiting${unrouted ? `, and ${counted(unrouted, 'new event')}` : ''}.`}</Text>
                <Subtle>
                  {oldestDueSeconds ? `The oldest has been due for ${roughly(oldestDueSeconds)}.` : 'None is overdue.'}
                  {lastSweepAt && ` Last checked ${when(Date.parse(lastSweepAt))}.`}
                </Subtle>
                {unprocessable > 0 && (
                  <Inline>
                    <TextButton
                      onClick={() => open('unprocessable')}
                    >{`${counted(unprocessable, 'event')} could not be processed`}</TextButton>
                  </Inline>
                )}
              </Panel>
              <Panel title="Storage">
                <Text>
                  {storage
                    ? `About ${megabytes(storage.usedBytes)} of ${megabytes(storage.limitBytes)} used.`
                    : 'Not measured yet.'}
                </Text>
                {storage ? (
                  <>
                    <ProgressBar ariaLabel="Storage used" value={storage.usedBytes / storage.limitBytes} />
                    <DaysThatFit storage={storage} kept={retentionDays} />
                  </>
                ) : (
                  <Subtle>It is measured in the background.</Subtle>
                )}
              </Panel>
              <JiraQuota quota={health.jiraQuota} />
            </Columns>
          );
        }}
      </Loaded>
      {dialog === 'unprocessable' && <Unprocessable onClose={close} />}
    </>
  );
}
