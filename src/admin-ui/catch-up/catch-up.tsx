import { Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog, DialogButton } from '../../ui/dialog';
import { DateField } from '../../ui/fields';
import { Loaded, Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { edgeOfDay } from '../format';
import { ActionButton } from '../parts/action-button';
import { Card, Columns, Section, Subtle } from '../parts/layout';
import { Status } from '../parts/status';
import { Findings, whenIso } from './findings';
import { HourlyCheck } from './hourly-check';

function PeriodDialog({ onClose }: { onClose(): void }): ReactNode {
  const [first, setFirst] = useState('');
  const [last, setLast] = useState('');
  const status = useLoaded(() => admin('getCatchUp', {}));
  const edge = (date: string, which: 'start' | 'end'): string => new Date(edgeOfDay(date, which)).toISOString();
  const start = useAction(() =>
    admin('checkPeriod', { since: edge(first, 'start'), until: last ? edge(last, 'end') : null }).then(onClose),
  );
  return (
    <Dialog
      title="Check a period"
      onClose={onClose}
      submit={{ label: 'Start checking', action: start, isDisabled: !first }}
    >
      <Columns>
        <DateField label="First day" isRequired value={first} onChange={setFirst} />
        <DateField label="Last day" help="Until now, if you leave it empty." value={last} onChange={setLast} />
      </Columns>
      {status.value && (
        <Text>{`The log goes back to ${whenIso(status.value.logStartsAt)}, and nothing earlier is checked.`}</Text>
      )}
      <Problem error={start.error} />
    </Dialog>
  );
}

function Check({
  task: { id, status, data },
  onChange,
}: {
  task: Result<'listChecks'>[number];
  onChange(): void;
}): ReactNode {
  return (
    <Card>
      <Stack space="space.100">
        <Inline space="space.100" alignBlock="center">
          <Status is={status} />
          <Text>{`${whenIso(data.since)} to ${whenIso(data.until)}`}</Text>
          {status === 'running' && (
            <ActionButton label="Stop" act={() => admin('cancelCheck', { id }).then(onChange)} />
          )}
        </Inline>
        {status === 'finished' && data.checkedUntil === null ? (
          <Text>The log does not reach back to this period, so it could not be checked.</Text>
        ) : (
          <Findings of={data} onChecking={onChange} />
        )}
        {status === 'running' && (
          <Subtle>An event is checked once it is five minutes old. The check goes on if you leave this page.</Subtle>
        )}
      </Stack>
    </Card>
  );
}

export function CatchUp(): ReactNode {
  const checks = useLoaded(
    () => admin('listChecks', {}),
    null,
    (tasks) => tasks.some(({ status }) => status === 'running'),
  );
  const button = (
    <DialogButton label="Check a period" onClosed={checks.reload}>
      {(close) => <PeriodDialog onClose={close} />}
    </DialogButton>
  );
  return (
    <Stack space="space.300">
      <HourlyCheck
        running={checks.value?.filter(({ status }) => status === 'running').length}
        onChecking={checks.reload}
      />
      <Section
        isMinor
        title="Checks on request"
        about="These work whether or not the hourly check is on."
        actions={button}
      >
        <Loaded state={checks}>
          {(tasks) => (
            <Stack space="space.100">
              {tasks.map((task) => (
                <Check key={task.id} task={task} onChange={checks.reload} />
              ))}
            </Stack>
          )}
        </Loaded>
      </Section>
    </Stack>
  );
}
