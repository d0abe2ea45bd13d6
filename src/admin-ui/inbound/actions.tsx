import { Button, EmptyState, Inline, Link, Stack, Text, User } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { ActionStatus } from '../../features/inbound/types';
import { Dialog, DialogButton } from '../../ui/dialog';
import { DraftDialog, useDraft } from '../../ui/draft';
import { SelectField, TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { PagedTable, usePaged } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { when } from '../format';
import { ActionButton } from '../parts/action-button';
import { Columns, Fact, Fold, Listing, Narrow, Section, Subtle, TextButton } from '../parts/layout';
import { Status } from '../parts/status';
import { PlannedChange } from './planned-change';
import { Warnings } from './warnings';

type Summary = Result<'listActions'>['rows'][number];

const STATUS_WORDS: Record<ActionStatus, string> = {
  awaiting: 'Needs approval',
  queued: 'Queued',
  completed: 'Completed',
  failed: 'Failed',
  rejected: 'Rejected',
  skipped: 'Skipped',
};

const statusOf = ({ status }: Summary): ReactNode => <Status is={STATUS_WORDS[status].toLowerCase()} />;

function RejectDialog({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const draft = useDraft({ reason: '' }, ({ reason }) => admin('rejectAction', { id, reason }).then(onClose));
  return (
    <DraftDialog draft={draft} title="Reject this action?" submitLabel="Reject" onClose={onClose}>
      <TextField label="Reason" help="Optional. It goes out in the action.rejected event." {...draft.field('reason')} />
    </DraftDialog>
  );
}

function Outcome({ action: { id, status, issueKey }, reload }: { action: Summary; reload(): void }): ReactNode {
  if (status !== 'awaiting') return issueKey && <Link href={`/browse/${issueKey}`}>{issueKey}</Link>;
  return (
    <Inline space="space.100">
      <ActionButton label="Approve" act={() => admin('approveAction', { id }).then(reload)} />
      <DialogButton label="Reject" isCompact onClosed={reload}>
        {(close) => <RejectDialog id={id} onClose={close} />}
      </DialogButton>
    </Inline>
  );
}

export function ActionDialog({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const state = useLoaded(
    () => admin('getAction', { id }),
    id,
    ({ status }) => status === 'queued',
  );
  return (
    <Dialog title="Action" width="large" onClose={onClose}>
      <Loaded state={state}>
        {(action) => (
          <>
            <Inline space="space.500" rowSpace="space.100" shouldWrap>
              <Fact label="Status">{statusOf(action)}</Fact>
              <Fact label="Source">{action.source}</Fact>
              <Fact label="Rule">{action.ruleName ?? 'None applied'}</Fact>
              <Fact label="Requester">{action.requesterId ? <User accountId={action.requesterId} /> : '–'}</Fact>
              <Fact label="The sender's id">{action.externalId}</Fact>
            </Inline>
            {action.reason && <Text>{action.reason}</Text>}
            <Warnings lines={action.plan?.warnings ?? []} />
            {action.plan && action.operation && (
              <Section isMinor title="What goes to Jira">
                <PlannedChange operation={action.operation} plan={action.plan} />
              </Section>
            )}
            <Outcome action={action} reload={state.reload} />
            {action.payload && (
              <Fold title="The request" startsOpen={!action.plan}>
                <Listing text={action.payload} />
              </Fold>
            )}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

export function Actions(): ReactNode {
  const [source, setSource] = useState('');
  const [status, setStatus] = useState<ActionStatus | ''>('');
  const filter = { source: source || undefined, status: status || undefined };
  const paging = usePaged(
    (iterator) => admin('listActions', { ...filter, iterator }),
    filter,
    ({ rows }) => rows.some((row) => row.status === 'queued'),
  );
  const { value: sources = [], error } = useLoaded(() => admin('listSources', {}));
  const [openId, open] = useState<string>();
  const close = (): void => {
    open(undefined);
    paging.reload();
  };
  const statuses = Object.entries(STATUS_WORDS).map(([value, label]) => ({ value: value as ActionStatus, label }));
  const refresh = (
    <Button appearance="subtle" onClick={paging.reload}>
      Refresh
    </Button>
  );
  return (
    <Section
      title="Actions"
      about="The work that sources have asked for. Open one to see exactly what it does before you approve it."
      actions={refresh}
    >
      <Narrow>
        <Columns>
          <SelectField
            label="Source"
            choices={[
              { value: '', label: 'Any source' },
              ...sources.map(({ identifier, name }) => ({ value: identifier, label: name })),
            ]}
            value={source}
            onChange={setSource}
            error={error?.message}
          />
          <SelectField
            label="Status"
            choices={[{ value: '', label: 'Any status' }, ...statuses]}
            value={status}
            onChange={setStatus}
          />
        </Columns>
      </Narrow>
      <PagedTable
        label="Actions"
        paging={paging}
        empty={<EmptyState header="No actions found" />}
        keyOf={({ id }) => id}
        columns={[
          { title: 'Status', width: 13, cell: statusOf },
          {
            title: 'Action',
            cell: ({ id, title, eventType, reason }) => (
              <Stack alignInline="start">
                <TextButton onClick={() => open(id)}>{title ?? eventType}</TextButton>
                {reason && <Subtle>{reason}</Subtle>}
              </Stack>
            ),
          },
          { title: 'Source', cell: (row) => row.source },
          { title: 'Time', width: 17, cell: ({ createdAt }) => when(createdAt) },
          { title: 'Outcome', width: 16, cell: (action) => <Outcome action={action} reload={paging.reload} /> },
        ]}
      />
      {openId && <ActionDialog id={openId} onClose={close} />}
    </Section>
  );
}
