// Coalescing windows and batches are sealed the same way, in two writes. The first marks the members with an id that
// is used once, which fixes the membership whoever else is sealing. The second folds each marked group into its oldest.
import { and, asc, eq, gt, inArray, isNull, type SQL, sql } from 'drizzle-orm';
import type { DeliveryState } from '../model/delivery';
import { db, hasIdOf, perRow, renamed } from './db';
import { selectPayloads } from './inbox';
import { deliveries, messages } from './schema/pipeline';

export type GroupingState = 'collecting' | 'batching';

/** A due time that closes a window at once, and that postponing does not undo. */
export const FLUSHED = 0;

const MARK_FIELD = { collecting: 'windowId', batching: 'batchId' } as const;

export interface Member {
  id: string;
  endpointId: string;
  type: string;
  subject: string | null;
  occurredAt: number;
  tiebreak: number;
  bytes: number;
  carried: number;
  readyAt: number;
  dueAt: number | null;
  createdAt: number;
  mark: string | null;
}

function selectMembers(state: GroupingState, where: SQL) {
  const { id, endpointId, type, subject, occurredAt, tiebreak, bytes, carried, readyAt, dueAt, createdAt } = deliveries;
  return db
    .select({
      id,
      endpointId,
      type,
      subject,
      occurredAt,
      tiebreak,
      bytes,
      carried,
      readyAt,
      dueAt,
      createdAt,
      mark: deliveries[MARK_FIELD[state]],
    })
    .from(deliveries)
    .where(and(eq(deliveries.state, state), where));
}

export function selectWaiting(state: GroupingState, endpointIds: string[], limit: number): Promise<Member[]> {
  return selectMembers(state, inArray(deliveries.endpointId, endpointIds)).orderBy(asc(deliveries.dueAt)).limit(limit);
}

/** Has no limit, because a group must be read whole. */
export function selectMarked(state: GroupingState, marks: string[]): Promise<Member[]> {
  return selectMembers(state, inArray(deliveries[MARK_FIELD[state]], marks));
}

export async function markMembers(state: GroupingState, members: { id: string; mark: string }[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ [MARK_FIELD[state]]: perRow(deliveries.id, members, (member) => member.mark) })
    .where(and(hasIdOf(deliveries.id, members), eq(deliveries.state, state), isNull(deliveries[MARK_FIELD[state]])));
}

export interface Folded extends Pick<Member, 'id' | 'subject' | 'bytes' | 'carried' | 'dueAt'> {
  state: DeliveryState;
  carrierId: string | null;
}

/** Takes whole groups, so that each is folded at once or not at all. Any worker would write the same values. */
export async function foldGroups(state: GroupingState, rows: Folded[]): Promise<void> {
  const each = (field: keyof Folded): SQL => perRow(deliveries.id, rows, (row) => row[field]);
  await db
    .update(deliveries)
    .set({
      state: each('state'),
      dueAt: each('dueAt'),
      subject: each('subject'),
      bytes: each('bytes'),
      carried: each('carried'),
      carrierId: each('carrierId'),
      updatedAt: Date.now(),
    })
    .where(and(hasIdOf(deliveries.id, rows), eq(deliveries.state, state)));
}

/** Hands the members of windows that are about to join a batch to the batch's carrier. Safe to repeat. */
export async function moveCarried(windows: { id: string; carrierId: string | null }[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ carrierId: perRow(deliveries.carrierId, windows, (window) => window.carrierId) })
    .where(hasIdOf(deliveries.carrierId, windows));
}

export async function postponeMembers(members: { id: string; dueAt: number }[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ dueAt: perRow(deliveries.id, members, (member) => member.dueAt) })
    .where(and(hasIdOf(deliveries.id, members), eq(deliveries.state, 'collecting'), gt(deliveries.dueAt, FLUSHED)));
}

export async function flushWindows(issueIds: string[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ dueAt: FLUSHED })
    .where(and(inArray(deliveries.subject, issueIds), eq(deliveries.state, 'collecting')));
}

export interface CarriedEvent {
  id: string;
  carrierId: string;
  windowId: string | null;
  issueId: string | null;
  occurredAt: number;
  tiebreak: number;
  isRaw: boolean;
  payload: string;
}

/** The events that these deliveries send, each carrier's own among them. */
export async function selectCarriedEvents(carrierIds: string[]): Promise<CarriedEvent[]> {
  const branch = (carrier: typeof deliveries.id | typeof deliveries.carrierId) =>
    db
      .select({
        id: deliveries.id,
        carrierId: sql<string>`${carrier}`.as('carrier'),
        windowId: deliveries.windowId,
        occurredAt: deliveries.occurredAt,
        tiebreak: deliveries.tiebreak,
        messageId: deliveries.messageId,
        issueId: messages.issueId,
        contentType: messages.contentType,
        bytes: renamed(messages.bytes, 'message_bytes'),
      })
      .from(deliveries)
      .innerJoin(messages, eq(messages.id, deliveries.messageId))
      .where(inArray(carrier, carrierIds));
  const rows = await branch(deliveries.id).unionAll(branch(deliveries.carrierId));
  const payloads = await selectPayloads(rows.map((row) => ({ id: row.messageId, bytes: row.bytes })));
  return rows.flatMap((row) => {
    const payload = payloads.get(row.messageId);
    return payload === undefined ? [] : [{ ...row, isRaw: row.contentType !== null, payload }];
  });
}
