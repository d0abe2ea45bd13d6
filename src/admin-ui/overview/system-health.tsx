import { Box, EmptyState, Inline, List, ListItem, ProgressBar, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog } from '../../ui/dialog';
import { Loaded } from '../../ui/loaded';
import { PagedTable, usePaged } from '../../ui/table';
import type { Loading } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted, megabytes, roughly, when } from '../format';
import { Card, Columns, Section, Subtle, TextButton } from '../parts/layout';
import { SqlFindings } from './sql-findings';

type Health = Result<'getQueueHealth'>;

const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z/g;

const panelBody = xcss({ minHeight: '48px' });

export function Warnings({ health }: { health: Loading<Health> }): ReactNode {
  const warnings = [...new Set(health.value?.warnings)];
  if (warnings.length === 0) return null;
  return (
    <SectionMessage appearance="warning" title="This needs attention">
      <List type="unordered">
        {warnings.map((warning) => (
          <ListItem key={warning}>
            <Text maxLines={2}>{warning.replace(ISO_TIME, (time) => when(Date.parse(time)))}</Text>
          </ListItem>
        ))}
      </List>
    </SectionMessage>
  );
}

function Unprocessable({ onClose }: { onClose(): void }): ReactNode {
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

function sqlVerdict({ sqlCheck }: Health): string {
  if (!sqlCheck) return 'Not checked yet.';
  return sqlCheck.slowest || sqlCheck.mostMemory
    ? 'A statement was over a threshold.'
    : 'No statement was over a threshold.';
}

export function SystemHealth({ health: state }: { health: Loading<Health> }): ReactNode {
  const [dialog, open] = useState<'unprocessable' | 'sql'>();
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
                  {lastSweepAt && ` Last swept ${when(Date.parse(lastSweepAt))}.`}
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
              <Panel title="SQL health">
                <Text>{sqlVerdict(health)}</Text>
                <Inline>
                  <TextButton onClick={() => open('sql')}>See the checks</TextButton>
                </Inline>
              </Panel>
            </Columns>
          );
        }}
      </Loaded>
      {dialog === 'unprocessable' && <Unprocessable onClose={close} />}
      {dialog === 'sql' && <SqlFindings onClose={close} />}
    </>
  );
}
