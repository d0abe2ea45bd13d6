import { ProgressBar, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DialogButton } from '../../ui/dialog';
import { Problem } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { counted, when } from '../format';
import { ActionButton } from '../parts/action-button';
import { Section, Subtle } from '../parts/layout';
import { SetAsideList } from '../parts/set-aside';
import { SyncDialog } from './sync-dialog';

const HEADLINES = {
  running: 'Sending',
  finished: 'The sync is done',
  canceled: 'The sync was stopped',
  failed: 'The sync failed',
};

function Progress({
  task: { status, data, createdAt },
}: {
  task: NonNullable<Result<'getLastSync'>['task']>;
}): ReactNode {
  const { messagesSent, total, isRechecking, jql, error, setAside } = data;
  const isCounting = status === 'running' && total !== null && !isRechecking;
  return (
    <Stack space="space.100">
      <Text>{`${HEADLINES[status]}: ${counted(messagesSent, 'issue')}${isCounting ? ` of about ${total.toLocaleString()}` : ''} queued for sending.`}</Text>
      {status === 'running' && (
        <ProgressBar
          ariaLabel="Sync progress"
          isIndeterminate={!isCounting}
          value={Math.min(1, messagesSent / (total || Infinity))}
        />
      )}
      {isRechecking && (
        <Text>Within a few minutes, Hookline looks once more for issues that were too new for Jira’s search.</Text>
      )}
      {error && <Text color="color.text.warning">{error}</Text>}
      {setAside && (
        <SetAsideList of={setAside} noun="issue">
          <Text>To try again, send existing issues with a query for their keys.</Text>
        </SetAsideList>
      )}
      <Subtle>{`Started ${when(Date.parse(createdAt))}, for ${jql}`}</Subtle>
    </Stack>
  );
}

export function ExistingIssues({ endpointId }: { endpointId: string }): ReactNode {
  const last = useLoaded(
    () => admin('getLastSync', { id: endpointId }),
    endpointId,
    ({ task }) => task?.status === 'running',
  );
  const task = last.value?.task;
  const action =
    task?.status === 'running' ? (
      <ActionButton label="Stop sending" act={() => admin('cancelSync', { id: task.id }).then(last.reload)} />
    ) : (
      <DialogButton label="Send existing issues" onClosed={last.reload}>
        {(close) => <SyncDialog endpointId={endpointId} onClose={close} />}
      </DialogButton>
    );
  return (
    <Section
      isMinor
      title="Existing issues"
      about="Events tell only of changes. To start a copy of Jira, send the issues that are already there."
      actions={action}
    >
      <Problem error={last.error} />
      {task && <Progress task={task} />}
    </Section>
  );
}
