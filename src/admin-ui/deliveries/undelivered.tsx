import { Inline, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode, useEffect, useRef, useState } from 'react';
import type { EndpointSummary } from '../../admin/endpoint-summary';
import type { Undelivered } from '../../store/log/undelivered';
import { ConfirmButton } from '../../ui/dialog';
import { Problem } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { counted } from '../format';
import { ActionButton } from '../parts/action-button';

export function describeUndelivered({ failed, retrying, isExact }: Undelivered): string {
  const total = `${isExact ? '' : 'At least '}${counted(failed + retrying, 'delivery has', 'deliveries have')}`;
  if (!retrying) return `${total} failed.`;
  if (!failed) return `${total} not arrived, and will be tried again.`;
  return `${total} not arrived: ${failed.toLocaleString()} failed and ${retrying.toLocaleString()} waiting for a retry.`;
}

interface SendProps {
  endpoint: Pick<EndpointSummary, 'id' | 'condition'>;
  onSent(taskId: string): void;
}

export function SendUndelivered({ endpoint: { id, condition }, onSent }: SendProps): ReactNode {
  const send = async (): Promise<void> => {
    if (condition === 'disabled') await admin('enableEndpoint', { id });
    if (condition === 'paused') await admin('pauseEndpoint', { id, paused: false });
    onSent((await admin('sendUndelivered', { id })).id);
  };
  const verb = condition === 'disabled' ? 'Enable and send' : condition === 'paused' ? 'Resume and send' : 'Send';
  return <ActionButton label={`${verb} all undelivered`} act={send} />;
}

interface DismissProps {
  id: string;
  undelivered: Undelivered;
  onDismissed(): void;
}

export function DismissFailed({ id, undelivered: { failed }, onDismissed }: DismissProps): ReactNode {
  const dismiss = async (): Promise<void> => {
    for (let isDone = false; !isDone; ) ({ isDone } = await admin('dismissFailed', { id }));
    onDismissed();
  };
  if (failed === 0) return null;
  return (
    <ConfirmButton
      label="Dismiss failed"
      isCompact
      title="Dismiss the failed deliveries?"
      confirmLabel="Dismiss"
      onConfirm={dismiss}
    >
      <Text>
        They are not sent, and no longer count as failed. They stay in the log as canceled, where you can still replay
        them one by one.
      </Text>
    </ConfirmButton>
  );
}

interface NoticeProps {
  endpoint: SendProps['endpoint'];
  /** Raising it counts again. */
  refreshes: number;
  onChange(): void;
}

/** What an endpoint has not got, the button that sends it, and how that went. */
export function UndeliveredNotice({ endpoint, refreshes, onChange }: NoticeProps): ReactNode {
  const [taskId, setTaskId] = useState<string>();
  const lastSeen = useRef<string>();
  const state = useLoaded(
    async () => {
      const isReplaying = taskId !== undefined && (await admin('getReplay', { id: taskId })).status === 'running';
      const { isResending, undelivered } = await admin('countUndelivered', { id: endpoint.id });
      return { undelivered, isSending: isReplaying || (taskId !== undefined && isResending) };
    },
    [endpoint.id, taskId, refreshes],
    ({ isSending, undelivered }) => isSending || undelivered !== null,
  );
  useEffect(() => {
    if (!state.value) return;
    const seen = JSON.stringify([state.value, taskId]);
    // The endpoint's health and its log have changed with the count.
    if ((lastSeen.current ?? seen) !== seen && !state.value.isSending) onChange();
    lastSeen.current = seen;
  });
  if (!state.value) return <Problem error={state.error} />;
  const { isSending, undelivered } = state.value;
  if (!isSending && undelivered) {
    return (
      <SectionMessage appearance="warning">
        <Stack space="space.100" alignInline="start">
          <Text>{describeUndelivered(undelivered)}</Text>
          <Inline space="space.100" shouldWrap>
            <SendUndelivered endpoint={endpoint} onSent={setTaskId} />
            <DismissFailed id={endpoint.id} undelivered={undelivered} onDismissed={state.reload} />
          </Inline>
        </Stack>
      </SectionMessage>
    );
  }
  return (
    taskId && (
      <SectionMessage appearance={isSending ? 'information' : 'success'}>
        <Text>{isSending ? 'Sending. It goes on if you leave this page.' : 'Nothing is left undelivered.'}</Text>
      </SectionMessage>
    )
  );
}
