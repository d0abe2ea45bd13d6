// The inbox is the messages that are `new`, and the `deferred` ones, whose routing has met a fault.

import { and, asc, eq, getTableColumns, inArray, isNull, type SQL, sql } from 'drizzle-orm';
import { JIRA_APP_ID, type MessageHead, type MessageState } from '../../../model/message';
import type { Setback } from '../../../platform/faults';
import { wireBytes } from '../../../platform/text';
import { inBatches, rewrittenBytes, withShrinkingLimit } from '../../../store/driver/bounded';
import { db, hasIdOf, perRow, rowsChanged } from '../../../store/driver/db';
import { insertNew } from '../../../store/driver/insert-new';
import { hintsFor, planned, unindexed } from '../../../store/driver/plan';
import { rewriteRows } from '../../../store/driver/rewrite';
import { WRITE_BYTES } from '../../../store/driver/statement';
import { hasSmallPayload, smallMessage } from '../../../store/payloads';
import { type DeliveryRow, deliveries, messages } from '../../../store/schema/pipeline';
import { recoveryClaims } from '../../../store/schema/recovery-claims';

/** A full read, with the small payloads, fits one response. */
export const INBOX_ROWS = { oldest: 350, sitesOwn: 350, applications: 50, deferred: 100 };
/** How far into the messages of one state a statement looks. */
export const INBOX_DEPTH = 20_000;
const TIME_DIGITS = 16;
/** A generous size for a delivery's values in an INSERT, but for its type and its reason. */
const DELIVERY_BYTES = 500;

export interface InboxMessage extends MessageHead {
  state: 'new' | 'deferred';
  faults: number;
  contentType: string | null;
  /** As it is stored, if it is small. */
  storedPayload: string | null;
  /** Catching up's claim on the same event, if it has made one. */
  claimId: string | null;
}

const { payload, problem, fault, tags, eventId, savedBytes, recoveredId, ...columns } = getTableColumns(messages);

export const headColumns = columns;

/** The oldest messages in this state, as a table. */
export function oldestIn(state: MessageState, limit: number, fields: SQL): SQL {
  return sql`(select ${hintsFor({ messages: 'by_state' })} ${fields} from ${messages}
    where state = ${state} order by received_at limit ${limit})`;
}

/** A message that version 0.2.0 deferred has no time, and is due. */
const DEFERRED = oldestIn('deferred', INBOX_DEPTH, sql`id, app_id, received_at, coalesce(retry_at, 0) due_at`);

export const DEFERRED_DUE_AT = sql<string | null>`(select min(due_at) from ${DEFERRED} deferred)`;

export interface Inbox {
  /** Oldest first. */
  messages: InboxMessage[];
  /** It also has the site's own oldest, and the oldest of each application, so that one's flood holds up no other. */
  isDeep: boolean;
}

const SITES_OWN = sql`(select id from (select ${hintsFor({ messages: 'by_app' })} id, state, received_at from ${messages}
    where app_id = ${JIRA_APP_ID} and received_at >= ${oldestIn('new', 1, sql`received_at`)}
    order by received_at limit ${INBOX_DEPTH}) since
  where state = 'new' order by received_at limit ${INBOX_ROWS.sitesOwn})`;

const POSITION = sql.raw(`min(concat(lpad(received_at, ${TIME_DIGITS}, '0'), id))`);
const OLDEST_OF_EACH = sql`(select substring(${POSITION}, ${sql.raw(String(TIME_DIGITS + 1))})
  from ${oldestIn('new', INBOX_DEPTH, sql`id, app_id, received_at`)} waiting
  group by app_id order by count(*) limit ${INBOX_ROWS.applications})`;

/** What is to be routed now. A deep read costs more, and is for when the last one left messages behind. */
export async function selectInbox(isDeep: boolean): Promise<Inbox> {
  const branches = [
    oldestIn('new', INBOX_ROWS.oldest, sql`id`),
    sql`(select id from ${DEFERRED} deferred where due_at <= ${Date.now()}
      order by app_id <> ${JIRA_APP_ID}, received_at limit ${INBOX_ROWS.deferred})`,
    ...(isDeep ? [SITES_OWN, OLDEST_OF_EACH] : []),
  ];
  const picked = sql`(${sql.join(branches, sql` union `)}) picked`;
  const id =
    sql<string>`/*+ INL_JOIN(messages), INL_JOIN(small), INL_JOIN(recovery_claims) */ straight_join ${messages.id}`.as(
      'id',
    );
  const rows = await db
    .select({
      ...headColumns,
      id,
      storedPayload: sql<string | null>`${smallMessage.payload}`.as('stored_payload'),
      claimId: sql<string | null>`${recoveryClaims.id}`.as('claim_id'),
    })
    .from(picked)
    .innerJoin(messages, sql`${messages.id} = picked.id`)
    .leftJoin(recoveryClaims, eq(recoveryClaims.id, recoveredId))
    .leftJoin(smallMessage, sql`${smallMessage.id} = picked.id and ${hasSmallPayload}`);
  return {
    messages: (rows as InboxMessage[]).sort((a, b) => a.receivedAt - b.receivedAt || a.occurredAt - b.occurredAt),
    isDeep,
  };
}

export type NewDelivery = Pick<
  DeliveryRow,
  | 'id'
  | 'messageId'
  | 'endpointId'
  | 'type'
  | 'subject'
  | 'occurredAt'
  | 'tiebreak'
  | 'bytes'
  | 'state'
  | 'readyAt'
  | 'dueAt'
  | 'createdAt'
  | 'updatedAt'
> &
  Partial<DeliveryRow>;

/** Safe to repeat, and to race: a delivery's id derives from its message and endpoint. */
export async function insertDeliveries(rows: NewDelivery[]): Promise<void> {
  const sizeOf = ({ type, reason }: NewDelivery): number => DELIVERY_BYTES + wireBytes([type, reason]);
  await inBatches(rows, { rows: 750, bytes: WRITE_BYTES, sizeOf }, (batch) => insertNew(deliveries, batch));
}

const isInInbox = unindexed(inArray(messages.state, ['new', 'deferred']));
const UNFAULTED = { faults: 0, fault: null, retryAt: null };

/** False when some had left the inbox already: another worker has routed them, or their payloads were expunged. */
export async function markRouted(heads: MessageHead[]): Promise<boolean> {
  const counts = await inBatches(heads, { rows: 1000, sizeOf: ({ bytes }) => rewrittenBytes(bytes) }, (batch) =>
    rowsChanged(
      db
        .update(messages)
        .set({ state: 'routed', recoveredId: null, ...UNFAULTED })
        .where(and(hasIdOf(messages.id, batch), isInInbox))
        // Index entries that come in the order of their keys leave the pages full.
        .orderBy(asc(messages.receivedAt), asc(messages.id)),
    ),
  );
  return counts.reduce((sum, count) => sum + count, 0) === heads.length;
}

/** Leaves a message that another worker has routed meanwhile. */
export async function setAside(heads: (MessageHead & Setback)[]): Promise<void> {
  await inBatches(heads, { rows: 400, sizeOf: ({ bytes }) => rewrittenBytes(bytes) }, (batch) =>
    db
      .update(messages)
      .set({
        state: perRow(messages.id, batch, ({ retryAt }) => (retryAt === null ? 'unprocessable' : 'deferred')),
        faults: perRow(messages.id, batch, ({ faults }) => faults),
        fault: perRow(messages.id, batch, ({ cause }) => cause),
        retryAt: perRow(messages.id, batch, ({ retryAt }) => retryAt),
      })
      .where(and(hasIdOf(messages.id, batch), isInInbox)),
  );
}

/** Puts messages whose routing was given up back in the inbox, and gives their number. */
export async function routeAgain(most: number): Promise<number> {
  const isGivenUp = and(eq(messages.state, 'unprocessable'), isNull(messages.problem));
  const rows = await withShrinkingLimit(most, (limit) =>
    db
      .select({ id: planned(messages.id, { messages: 'by_state' }), textBytes: messages.bytes })
      .from(messages)
      .where(isGivenUp)
      .limit(limit),
  );
  return rewriteRows(rows, (ids) =>
    db
      .update(messages)
      .set({ state: 'new', ...UNFAULTED })
      .where(and(inArray(messages.id, ids), unindexed(isGivenUp))),
  );
}
