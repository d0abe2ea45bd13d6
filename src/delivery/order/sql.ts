// A line is one issue's deliveries at one endpoint. A held delivery's `due_at` is when its line is next looked at.

import { and, eq, inArray, type SQL, sql } from 'drizzle-orm';
import type { OpenState } from '../../model/delivery';
import type { MessageHead } from '../../model/message';
import { groupBy, unique } from '../../platform/collections';
import { inBatches, rewrittenBytes } from '../../store/driver/bounded';
import { db, hasIdOf, perRow, renamed, selectRaw } from '../../store/driver/db';
import { hintsFor, unindexed } from '../../store/driver/plan';
import { deliveries, messages } from '../../store/schema/pipeline';
import { headColumns, INBOX_DEPTH, oldestIn } from '../route/sql/inbox';
import { selectDue, type Waiting } from '../sql/waiting';

const LINES = 500;
const DIGITS = 16;
const MOST_UNROUTED = 2000;

export interface InLine {
  endpointId: string;
  subject: string | null;
}

export function lineOf({ endpointId, subject }: InLine): string {
  return `${endpointId}:${subject}`;
}

/** A line's deliveries in one state, those that have failed apart from those that have not. */
export interface LinePart extends InLine {
  state: OpenState;
  hasFailed: boolean;
  count: number;
  /** The oldest one's, as `positionOf` gives it. */
  position: string;
  oldestId: string;
  /** The position of the newest that is an update; empty if none is. */
  newestUpdate: string;
  dueAt: number;
  largestBody: number;
}

function isInLines(lines: InLine[], states: OpenState[]): SQL {
  const ranges = [...groupBy(lines, ({ endpointId }) => endpointId)].map(
    ([endpointId, own]) =>
      sql`(subject in ${own.map(({ subject }) => subject)} and endpoint_id = ${endpointId} and state in ${states})`,
  );
  return sql`(${sql.join(ranges, sql` or `)})`;
}

const distinctLines = <Row extends InLine>(rows: Row[]): Row[] =>
  [...groupBy(rows, lineOf).values()].flatMap(([first]) => (first.subject === null ? [] : first));

/** With `evenParked`, also those whose first attempt could be made now. */
export function selectDueHeld(endpointIds: string[], evenParked: boolean): Promise<Waiting[]> {
  const limit = Math.ceil(LINES / endpointIds.length);
  const time = evenParked ? sql`least(ready_at, due_at)` : sql`due_at`;
  return selectDue(
    'held',
    endpointIds.map((endpointId) => ({ endpointId, limit })),
    sql`${time} <= ${Date.now()}`,
  );
}

/** Text that sorts as `oldestFirst` does. */
export function positionOf({ occurredAt, tiebreak, id }: Pick<Waiting, 'occurredAt' | 'tiebreak' | 'id'>): string {
  return `${String(occurredAt).padStart(DIGITS, '0')}${String(tiebreak).padStart(DIGITS, '0')}${id}`;
}

export async function selectLineParts(rows: InLine[], states: OpenState[]): Promise<LinePart[]> {
  const position = sql.raw(`concat(lpad(occurred_at, ${DIGITS}, '0'), lpad(tiebreak, ${DIGITS}, '0'), id)`);
  const batches = await inBatches(distinctLines(rows), { rows: LINES }, (lines) =>
    selectRaw<LinePart>(sql`select ${hintsFor({ deliveries: 'by_subject' })} endpoint_id endpointId, subject, state,
        failures > 0 hasFailed, count(*) as \`count\`, min(${position}) \`position\`, min(due_at) dueAt,
        max(if(type = 'issue.updated', ${position}, '')) newestUpdate, max(if(prepared, bytes, 0)) largestBody
      from ${deliveries} where ${isInLines(lines, states)} group by endpoint_id, subject, state, hasFailed`),
  );
  return batches.flat().map((part) => ({
    ...part,
    hasFailed: Number(part.hasFailed) === 1,
    count: Number(part.count),
    oldestId: part.position.slice(2 * DIGITS),
    dueAt: Number(part.dueAt),
    largestBody: Number(part.largestBody),
  }));
}

export async function releaseHeld(rows: { id: string; bodyBytes: number }[]): Promise<void> {
  await inBatches(rows, { rows: LINES, sizeOf: ({ bodyBytes }) => rewrittenBytes(bodyBytes) }, (batch) =>
    db
      .update(deliveries)
      .set({ state: 'pending', dueAt: sql`greatest(ready_at, ${Date.now()})` })
      .where(and(hasIdOf(deliveries.id, batch), unindexed(eq(deliveries.state, 'held')))),
  );
}

/** Leaves out a row that was made due since it was read: what it waited for may have finished. */
export async function parkHeld(rows: (Waiting & { until: number })[]): Promise<void> {
  await inBatches(rows, { rows: LINES, sizeOf: (row) => rewrittenBytes(row.prepared ? row.bytes : 0) }, (batch) => {
    const each = (field: 'until' | 'dueAt'): SQL => perRow(deliveries.id, batch, (row) => row[field]);
    return db
      .update(deliveries)
      .set({ dueAt: each('until') })
      .where(and(hasIdOf(deliveries.id, batch), unindexed(sql`state = 'held' and due_at = ${each('dueAt')}`)));
  });
}

/** Has these lines looked at now, by making one held row of each due. */
export async function recheckLines(rows: InLine[]): Promise<void> {
  const batches = await inBatches(distinctLines(rows), { rows: LINES }, (lines) =>
    selectRaw<{ id: string; bytes: number }>(sql`select ${hintsFor({ deliveries: 'by_subject' })}
        min(id) id, max(if(prepared, bytes, 0)) bytes
      from ${deliveries} where ${isInLines(lines, ['held'])} group by endpoint_id, subject`),
  );
  await inBatches(batches.flat(), { rows: LINES, sizeOf: ({ bytes }) => rewrittenBytes(Number(bytes)) }, (batch) =>
    db
      .update(deliveries)
      .set({ dueAt: sql`least(due_at, ${Date.now()}) - 1` })
      .where(and(hasIdOf(deliveries.id, batch), unindexed(eq(deliveries.state, 'held')))),
  );
}

/** Every delivery now being sent to these endpoints, by any worker. */
export function selectInFlight(endpointIds: string[]): Promise<InLine[]> {
  return db
    .select({ endpointId: deliveries.endpointId, subject: deliveries.subject })
    .from(deliveries)
    .where(and(eq(deliveries.state, 'sending'), inArray(deliveries.endpointId, endpointIds)));
}

interface UnroutedMessage extends MessageHead {
  retryAt: number | null;
  /** An endpoint that already has its delivery, when only what follows routing has failed. */
  routedTo: string | null;
}

/** The messages of these lines' issues that are still in the inbox. Nothing if the inbox is too deep to tell. */
export async function selectUnrouted(rows: InLine[]): Promise<UnroutedMessage[] | undefined> {
  const lines = distinctLines(rows);
  if (lines.length === 0) return [];
  const issueIds = unique(lines.map(({ subject }) => subject));
  const ofIssues = (state: 'new' | 'deferred'): SQL => sql`(select id, 0 is_beyond
    from ${oldestIn(state, INBOX_DEPTH, sql`id, issue_id`)} waiting where issue_id in ${issueIds})`;
  const beyond = sql`(select ${hintsFor({ messages: 'by_state' })} id, 1 from ${messages}
    where state = 'deferred' order by received_at limit 1 offset ${sql.raw(String(INBOX_DEPTH))})`;
  const id = sql<string>`/*+ INL_JOIN(messages), INL_JOIN(deliveries) */ straight_join ${messages.id}`.as('id');
  const found = await db
    .select({
      ...headColumns,
      id,
      routedTo: renamed(deliveries.endpointId, 'routed_to'),
      isBeyond: sql<number>`picked.is_beyond`.mapWith(Number).as('is_beyond'),
    })
    .from(sql`(${ofIssues('new')} union all ${ofIssues('deferred')} union all ${beyond}) picked`)
    .innerJoin(messages, sql`${messages.id} = picked.id`)
    .leftJoin(
      deliveries,
      and(
        eq(deliveries.messageId, messages.id),
        unindexed(inArray(deliveries.endpointId, unique(lines.map(({ endpointId }) => endpointId)))),
      ),
    )
    .limit(MOST_UNROUTED);
  return found.length === MOST_UNROUTED || found.some(({ isBeyond }) => isBeyond) ? undefined : found;
}
