import { Box, EmptyState, Inline, ProgressBar, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog } from '../../ui/dialog';
import { Loaded } from '../../ui/loaded';
import { PagedTable, usePaged } from '../../ui/table';
import type { Loading } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted, megabytes, roughly, when } from '../format';
import { Card, Columns, Section, Subtle, TextButton } from '../parts/layout';

type Health = Result<'getQueueHealth'>;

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

export function SystemHealth({ health: state }: { health: Loading<Health> }): ReactNode {
  const [dialog, open] = useState<'unprocessable'>();
  const close = (): void => {
    open(undefined);
    state.reload();
  };
  return (
    <>
      <Loaded state={state}>
        {(health) => {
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
                  <ProgressBar ariaLabel="Storage used" value={storage.usedBytes / storage.limitBytes} />
                ) : (
                  <Subtle>It is measured in the background.</Subtle>
                )}
              </Panel>
            </Columns>
          );
        }}
      </Loaded>
      {dialog === 'unprocessable' && <Unprocessable onClose={close} />}
    </>
  );
}
