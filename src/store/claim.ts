import { and, eq, getTableColumns, inArray, type SQL, sql } from 'drizzle-orm';
import type { LeasedState } from '../model/delivery';
import { chunk } from '../platform/collections';
import { newToken } from '../platform/ids';
import { db, hasIdOf, renamed, rowsChanged } from './db';
import { selectPayloads } from './inbox';
import { type DeliveryRow, deliveries, messages } from './schema/pipeline';
import { READ_BYTES } from './statement';

export const CLAIM_ROWS = 200;
/** Larger bodies are fetched apart, so that a full claim fits one response. */
const INLINE_BYTES = 12_000;

export interface ClaimOrder {
  endpointId: string;
  limit: number;
  /** The endpoint sends payloads as they are, so the claim itself can fix the bytes to send. */
  sendsAsIs: boolean;
}

export interface Claimed extends Omit<DeliveryRow, 'body' | 'leaseToken' | 'dueAt'> {
  leaseToken: string;
  /** When the lease ends. */
  dueAt: number;
  hasOwnBody: boolean;
  contentType: string | null;
  /** Its own body, or else its message's payload. Null until `loadContent` when that is large. */
  content: string | null;
}

const CLAIMED_FROM = { checking: 'screening', sending: 'pending' } as const;

/**
 * Leases the due deliveries of several endpoints under one new token. The outer conditions are tested
 * again on the locked row, so of two workers that picked the same row only one gets it.
 */
export async function claimDeliveries(state: LeasedState, orders: ClaimOrder[], leaseMs: number): Promise<Claimed[]> {
  const now = Date.now();
  const token = newToken();
  const from = CLAIMED_FROM[state];
  const picks = orders.map(
    ({ endpointId, limit }) => sql`(select id from ${deliveries}
      where state = ${from} and endpoint_id = ${endpointId} and due_at <= ${now} order by due_at limit ${limit})`,
  );
  const asIs = orders.filter((order) => order.sendsAsIs).map((order) => order.endpointId);
  const claimed = await rowsChanged(
    db.execute(sql`update (${sql.join(picks, sql` union all `)}) picked straight_join ${deliveries} on ${deliveries.id} = picked.id
      set state = ${state}, lease_token = ${token}, due_at = ${now + leaseMs},
        prepared = prepared or (${inArray(deliveries.endpointId, asIs)} and carried = 0 and batch_id is null)
      where state = ${from} and due_at <= ${now}`),
  );
  return claimed ? selectClaimed(and(eq(deliveries.state, state), eq(deliveries.leaseToken, token)), true) : [];
}

/** Leases that ended with no result. */
export function selectExpired(now: number): Promise<Claimed[]> {
  return selectClaimed(
    and(inArray(deliveries.state, ['checking', 'sending']), sql`${deliveries.dueAt} <= ${now}`),
    false,
  );
}

async function selectClaimed(where: SQL | undefined, withContent: boolean): Promise<Claimed[]> {
  const { body: _body, ...columns } = getTableColumns(deliveries);
  const content = sql`if(${deliveries.bytes} <= ${INLINE_BYTES}, coalesce(${deliveries.body}, ${messages.payload}), null)`;
  const rows = await db
    .select({
      ...columns,
      hasOwnBody: sql`${deliveries.body} is not null`.mapWith((flag) => Number(flag) === 1).as('has_own_body'),
      contentType: renamed(messages.contentType, 'content_type'),
      content: (withContent ? content : sql`null`).as('content'),
    })
    .from(deliveries)
    .leftJoin(messages, eq(messages.id, deliveries.messageId))
    .where(where)
    .limit(CLAIM_ROWS);
  return rows as Claimed[];
}

/** Fills in the content that was too large to come with the claim. It stays null if the message is gone. */
export async function loadContent(claimed: Claimed[]): Promise<void> {
  const missing = claimed.filter((row) => row.content === null);
  const unshaped = missing.filter((row) => !row.hasOwnBody);
  const payloads = await selectPayloads(unshaped.map((row) => ({ id: row.messageId, bytes: row.bytes })));
  for (const row of unshaped) row.content = payloads.get(row.messageId) ?? null;
  for (const batch of chunk(
    missing.filter((row) => row.hasOwnBody),
    { rows: CLAIM_ROWS, bytes: READ_BYTES, sizeOf: (row) => row.bytes },
  )) {
    const bodies = await db
      .select({ id: deliveries.id, body: deliveries.body })
      .from(deliveries)
      .where(hasIdOf(deliveries.id, batch));
    for (const row of batch) row.content = bodies.find(({ id }) => id === row.id)?.body ?? null;
  }
}
