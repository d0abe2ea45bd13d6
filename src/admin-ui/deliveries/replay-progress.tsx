import { Inline, LoadingButton, ProgressBar, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded, Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { counted } from '../format';
import { Card, Subtle } from '../parts/layout';
import { SetAsideList } from '../parts/set-aside';

const HEADLINES = {
  running: 'Replaying',
  finished: 'The replay is done',
  canceled: 'The replay was stopped',
  failed: 'The replay failed',
};

export function ReplayProgress({ id }: { id: string }): ReactNode {
  const task = useLoaded(
    () => admin('getReplay', { id }),
    id,
    ({ status }) => status === 'running',
  );
  const cancel = useAction(() => admin('cancelReplay', { id }).then(task.reload));
  return (
    <Loaded state={task}>
      {({ status, data: { messagesSent, total, endpointsStopped, error, setAside } }) => (
        <Stack space="space.100">
          <Inline spread="space-between" alignBlock="center">
            <Text>{`${HEADLINES[status]}: ${messagesSent.toLocaleString()}${total === null ? '' : ` of ${total.toLocaleString()}`} queued for sending.`}</Text>
            {status === 'running' && (
              <LoadingButton isLoading={cancel.isRunning} onClick={cancel.run}>
                Stop
              </LoadingButton>
            )}
          </Inline>
          <ProgressBar
            ariaLabel="Replay progress"
            appearance={status === 'finished' ? 'success' : 'default'}
            isIndeterminate={status === 'running' && total === null}
            value={status === 'finished' ? 1 : messagesSent / (total || Infinity)}
          />
          {status === 'running' && <Subtle>It goes on if you leave this page.</Subtle>}
          {endpointsStopped > 0 && (
            <Text>{counted(endpointsStopped, 'endpoint was', 'endpoints were')} disabled or deleted on the way.</Text>
          )}
          {setAside && (
            <SetAsideList of={setAside} noun="item">
              <Text>They stay in the log as they were, and another replay tries them again.</Text>
            </SetAsideList>
          )}
          {error && <Text color="color.text.danger">{error}</Text>}
          <Problem error={cancel.error} />
        </Stack>
      )}
    </Loaded>
  );
}

/** Also those that someone else, or the API, started. */
export function RunningReplays({ refreshes }: { refreshes: number }): ReactNode {
  const { value: tasks = [], error } = useLoaded(() => admin('listRunningReplays', {}), refreshes);
  return (
    <>
      <Problem error={error} />
      {tasks.map(({ id }) => (
        <Card key={id}>
          <ReplayProgress id={id} />
        </Card>
      ))}
    </>
  );
}
