// Coalescing windows and batches are sealed the same way, in two writes. The first marks the members with an id that
// is used once, which fixes the membership whoever else is sealing. The second folds each marked group into its oldest.

import { and, asc, eq, gt, inArray, isNull, type SQL, sql } from 'drizzle-orm';
import { chunk } from '../../platform/collections';
import { inBatches, rewrittenBytes, withShrinkingLimit } from '../../store/driver/bounded';
import { db, hasIdOf, perRow, rowsChanged } from '../../store/driver/db';
import { unindexed } from '../../store/driver/plan';
import { deliveries } from '../../store/schema/pipeline';
import {
  firstOfEach,
  type Quota,
  selectDue,
  selectJoined,
  selectJoinedWithPayloads,
  type Waiting,
  waitingColumns,
} from '../sql/waiting';

export type GroupingState = 'collecting' | 'batching';

/** A due time that closes a window at once, and that a new update does not undo. */
export const FLUSHED = 0;
export const MARK_FIELD = { collecting: 'windowId', batching: 'batchId' } as const;
export const MEMBER_ROWS = 3000;

/** While no more than these are waiting, a window's payloads come with its members, which saves a statement. */
const FEW_MEMBERS = 100;
/** A fold names each row up to seven times; this many fit a statement. No member has a body yet. */
const WRITE_ROWS = 1000;

/** All members of the windows that have one due, or the members of batches that are ready. */
export function selectMembers(state: GroupingState, quotas: Quota[], waiting = Infinity): Promise<Waiting[]> {
  const now = Date.now();
  const { subject, endpointId, dueAt } = deliveries;
  const due = firstOfEach(state, quotas, sql`endpoint_id, subject`, sql`due_at <= ${now}`);
  const windows = sql`select distinct endpoint_id, subject from (${due}) due`;
  const isMember = sql`${subject} = picked.subject and ${endpointId} = picked.endpoint_id and ${deliveries.state} = ${state}`;
  return withShrinkingLimit(MEMBER_ROWS, async (limit) => {
    if (state === 'batching')
      return selectDue(state, quotas, sql`least(ready_at, due_at) <= ${now}`)
        .orderBy(asc(endpointId), asc(dueAt))
        .limit(limit);
    if (waiting > FEW_MEMBERS) return selectJoined(windows, 'by_subject', isMember).orderBy(asc(dueAt)).limit(limit);
    const rows = await selectJoinedWithPayloads(windows, 'by_subject', isMember).orderBy(asc(dueAt)).limit(limit);
    return rows.map(({ payload, ...row }) => (payload === null ? row : { ...row, content: payload }));
  });
}

/** Each group whole, which is why it is split by marks and has no limit. */
export async function selectMarked(state: GroupingState, oneOfEach: Waiting[]): Promise<Waiting[]> {
  const batches = await inBatches(oneOfEach, { rows: WRITE_ROWS }, (batch) => {
    const isAmong = (field: 'subject' | 'endpointId' | 'windowId' | 'batchId'): SQL =>
      inArray(deliveries[field], [...new Set(batch.map((row) => row[field] ?? ''))]);
    return db
      .select(waitingColumns)
      .from(deliveries, { forceIndex: state === 'collecting' ? 'by_subject' : 'by_due' })
      .where(
        and(
          eq(deliveries.state, state),
          isAmong('endpointId'),
          state === 'collecting' ? isAmong('subject') : undefined,
          isAmong(MARK_FIELD[state]),
        ),
      );
  });
  return batches.flat();
}

/** True when every row took its mark, so that the groups are as the caller made them. */
export async function markMembers(state: GroupingState, members: Waiting[]): Promise<boolean> {
  const field = MARK_FIELD[state];
  const counts = await inBatches(members, { rows: WRITE_ROWS * 2 }, (batch) =>
    rowsChanged(
      db
        .update(deliveries)
        .set({ [field]: perRow(deliveries.id, batch, (member) => member[field]) })
        .where(
          and(hasIdOf(deliveries.id, batch), unindexed(and(eq(deliveries.state, state), isNull(deliveries[field])))),
        ),
    ),
  );
  return counts.reduce((sum, count) => sum + count, 0) === members.length;
}

/**
 * Folds each group at once or not at all. Any worker would write the same values. A window of one has no mark,
 * and is left alone if another worker has marked it since.
 */
export async function foldGroups(state: GroupingState, groups: Waiting[][]): Promise<void> {
  const mark = MARK_FIELD[state];
  await inBatches(groups, { rows: WRITE_ROWS, bytes: WRITE_ROWS, sizeOf: (group) => group.length }, async (batch) => {
    const rows = batch.flat();
    await moveCarried(rows.filter((row) => row.carrierId && row.carried > 0));
    const each = (field: 'state' | 'dueAt' | 'subject' | 'bytes' | 'carried' | 'carrierId' | 'unchecked'): SQL =>
      perRow(deliveries.id, rows, (row) => row[field]);
    const isUnmarked = perRow(deliveries.id, rows, (row) => row[mark] === null);
    await db
      .update(deliveries)
      .set({
        state: each('state'),
        dueAt: each('dueAt'),
        subject: each('subject'),
        bytes: each('bytes'),
        carried: each('carried'),
        carrierId: each('carrierId'),
        unchecked: each('unchecked'),
        updatedAt: Date.now(),
      })
      .where(
        and(
          hasIdOf(deliveries.id, rows),
          unindexed(sql`state = ${state} and (${deliveries[mark]} is null) = ${isUnmarked}`),
        ),
      );
  });
}

/** Hands the members of windows that are about to join a batch to the batch's carrier. Safe to repeat. */
async function moveCarried(windows: Waiting[]): Promise<void> {
  await inBatches(windows, { rows: WRITE_ROWS, sizeOf: ({ carried }) => carried * rewrittenBytes(0) }, (batch) =>
    db
      .update(deliveries)
      .set({ carrierId: perRow(deliveries.carrierId, batch, (window) => window.carrierId) })
      .where(hasIdOf(deliveries.carrierId, batch)),
  );
}

export async function postponeMembers(
  members: Waiting[],
  { state = 'collecting' as GroupingState, evenFlushed = false } = {},
): Promise<void> {
  const isOpen = unindexed(and(eq(deliveries.state, state), evenFlushed ? undefined : gt(deliveries.dueAt, FLUSHED)));
  await inBatches(members, { rows: WRITE_ROWS * 2 }, (batch) =>
    db
      .update(deliveries)
      .set({ dueAt: perRow(deliveries.id, batch, (member) => member.dueAt) })
      .where(and(hasIdOf(deliveries.id, batch), isOpen)),
  );
}

/** Gives the number of deliveries that it made due. */
export async function flushWindows(issueIds: string[]): Promise<number> {
  let flushed = 0;
  for (const batch of chunk(issueIds, { rows: WRITE_ROWS })) {
    const isOpen = unindexed(and(eq(deliveries.state, 'collecting'), gt(deliveries.dueAt, FLUSHED)));
    for (let isFull = true; isFull; ) {
      await withShrinkingLimit(WRITE_ROWS * 2, async (limit) => {
        const changed = await rowsChanged(
          db
            .update(deliveries)
            .set({ dueAt: FLUSHED })
            .where(and(inArray(deliveries.subject, batch), isOpen))
            .limit(limit),
        );
        flushed += changed;
        isFull = changed === limit;
      });
    }
  }
  return flushed;
}
