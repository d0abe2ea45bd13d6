// What endpoints have had and have still to get, read from the index of due times.

import { and, eq, gt, lte, type SQL, sql } from 'drizzle-orm';
import { OPEN_STATES } from '../../model/delivery';
import type { EndpointState } from '../../model/endpoint';
import { chunk } from '../../platform/collections';
import { withShrinkingLimit } from '../driver/bounded';
import { db, selectRaw } from '../driver/db';
import { hintsFor, planned, unindexed } from '../driver/plan';
import { bodyBytes, type Sized } from '../driver/rewrite';
import { deliveries } from '../schema/pipeline';

const BY_DUE = hintsFor({ deliveries: 'by_due' });
/** Of each state. */
const MOST_COUNTED = 10_000;
const ENDPOINTS_A_LOOK = 200;

export interface Undelivered {
  failed: number;
  /** Those that wait to be tried again. */
  retrying: number;
  /** False when counting stopped early, and there may be more. */
  isExact: boolean;
}

/** By endpoint id. An endpoint with none is left out. Behind an open breaker, all that waits counts as retrying. */
export async function countUndelivered(endpoints: EndpointState[]): Promise<Map<string, Undelivered>> {
  const [only] = endpoints.length === 1 ? endpoints : [];
  const ofEndpoint = only && eq(deliveries.endpointId, only.id);
  const held = new Set(endpoints.flatMap(({ id, health }) => (health?.openedAt == null ? [] : id)));
  const countsOf = (state: 'failed' | 'pending', isRetry: SQL): SQL =>
    sql`(select endpoint_id, '${sql.raw(state)}' state, count(*) n, sum(is_retry) retries
      from (select ${BY_DUE} endpoint_id, ${isRetry} is_retry from ${deliveries}
        where ${and(eq(deliveries.state, state), ofEndpoint)} limit ${MOST_COUNTED}) found group by endpoint_id)`;
  // Failures pile up with the log, so they are counted in the index alone.
  const rows = await selectRaw<Record<'id' | 'failed' | 'pending' | 'retrying', string>>(sql`select endpoint_id as id,
      sum(if(state = 'failed', n, 0)) as failed, sum(if(state = 'pending', n, 0)) as pending, sum(retries) as retrying
    from (${countsOf('failed', sql`0`)} union all ${countsOf('pending', sql`failures > 0`)}) counted
    group by endpoint_id`);
  const isExact = (['failed', 'pending'] as const).every(
    (state) => rows.reduce((sum, row) => sum + Number(row[state]), 0) < MOST_COUNTED,
  );
  return new Map(
    rows
      .map(
        ({ id, failed, pending, retrying }) =>
          [id, { failed: Number(failed), retrying: Number(held.has(id) ? pending : retrying), isExact }] as const,
      )
      .filter(([, { failed, retrying }]) => failed + retrying > 0),
  );
}

/** Those of the endpoints that have a successful delivery in the log. */
export async function selectEverSucceeded(endpointIds: string[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (const ids of chunk(endpointIds, { rows: ENDPOINTS_A_LOOK })) {
    const firsts = ids.map(
      (id) =>
        sql`(select ${BY_DUE} endpoint_id from ${deliveries} where state = 'succeeded' and endpoint_id = ${id} limit 1)`,
    );
    const rows = await selectRaw<{ id: string }>(
      sql`select endpoint_id as id from (${sql.join(firsts, sql` union all `)}) firsts`,
    );
    for (const { id } of rows) found.add(id);
  }
  return found;
}

/** Retries that are not yet due. A delivery that is only delayed has had no attempt, and is not among them. */
export function selectWaitingRetries(
  endpointId: string,
  unchangedSince: number,
  most: number,
  isOnlyOnce: boolean,
): Promise<Sized[]> {
  const isRetry = isOnlyOnce ? sql`failures > 0 and not brought_forward` : sql`(failures > 0 or faults > 0)`;
  return withShrinkingLimit(most, (limit) =>
    db
      .select({ id: planned(deliveries.id, { deliveries: 'by_due' }), textBytes: bodyBytes() })
      .from(deliveries)
      .where(
        and(
          eq(deliveries.state, 'pending'),
          eq(deliveries.endpointId, endpointId),
          gt(deliveries.dueAt, Date.now()),
          unindexed(and(isRetry, lte(deliveries.updatedAt, unchangedSince))),
        ),
      )
      .limit(limit),
  );
}

/** Something that a person asked to have sent again still awaits its attempt. */
export async function isAnyReplayOpen(endpointId: string): Promise<boolean> {
  const rows =
    await selectRaw(sql`select is_replay from (select ${BY_DUE} ${deliveries.manual} as is_replay from ${deliveries}
    where state in ${[...OPEN_STATES]} and endpoint_id = ${endpointId} limit ${MOST_COUNTED}) waiting where is_replay limit 1`);
  return rows.length > 0;
}
