import { and, gte, inArray, lt, max, ne, or, type SQL, sql } from 'drizzle-orm';
import { ERRNO, hasErrno } from '../../platform/forge-errors';
import { HOUR } from '../../platform/time';
import { withShrinkingLimit } from '../../store/driver/bounded';
import { db, selectRaw } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import { attempts, endpoints } from '../../store/schema/pipeline';
import { tallies } from './tables';

/** No statement here sums more attempts than this. */
const SLICE_ATTEMPTS = 20_000;
const MOST_ENDPOINTS = 2000;
const EXPIRED_ROWS = 5000;
const BY_ENDPOINT = hintsFor({ attempts: 'by_endpoint' });

/** Attempts from `from` up to, but not including, `until`. The endpoints are named so that their index is used. */
export interface Slice {
  endpointIds: string[];
  from: number;
  until: number;
}

export interface Tally {
  succeeded: number;
  failed: number;
  answered: number;
  answerMs: number;
  slowestMs: number;
}

/** Those that may have made an attempt since the time. */
export async function selectTalliedEndpointIds(since: number): Promise<string[]> {
  const rows = await db
    .select({ id: endpoints.id })
    .from(endpoints)
    .where(or(ne(endpoints.status, 'deleted'), gte(endpoints.updatedAt, since)))
    .orderBy(sql`${endpoints.status} = 'deleted'`)
    .limit(MOST_ENDPOINTS);
  return rows.map(({ id }) => id);
}

export async function selectCountedUntil(): Promise<number> {
  const [row] = await db.select({ until: max(tallies.countedUntil) }).from(tallies);
  return row?.until ?? 0;
}

function within({ endpointIds, from, until }: Slice): SQL | undefined {
  return and(inArray(attempts.endpointId, endpointIds), gte(attempts.startedAt, from), lt(attempts.startedAt, until));
}

/** Cuts a slice short where it would hold too many attempts. Reads only the index. */
export function boundSlice(whole: Slice): Promise<Slice> {
  // Several endpoints' entries are not in order of time, so all of the period's are read, and it too may have to be cut.
  return withShrinkingLimit(whole.until - whole.from, async (ms) => {
    const slice = { ...whole, until: whole.from + ms };
    const [row] = await selectRaw<{ total: string; latest: string }>(sql`select count(*) total, max(started_at) latest
      from (select ${BY_ENDPOINT} started_at from ${attempts} where ${within(slice)} order by started_at limit ${SLICE_ATTEMPTS}) oldest`);
    if (Number(row?.total) < SLICE_ATTEMPTS) return slice;
    return { ...slice, until: Math.max(Number(row?.latest), slice.from + 1) };
  });
}

/** A slice's attempts, each in the columns of a tally. */
function asTallies(slice: Slice): SQL {
  return sql`select ${BY_ENDPOINT} greatest(started_at - started_at % ${HOUR}, ${slice.from}) starts_at, endpoint_id,
      outcome = 'succeeded' succeeded, outcome = 'failed' failed, status_code > 0 answered,
      if(status_code > 0, duration_ms, 0) answer_ms, if(status_code > 0, duration_ms, 0) slowest_ms
    from ${attempts} where ${within(slice)}`;
}

const COLUMNS = sql`succeeded, failed, answered, answer_ms, slowest_ms`;
const SUMS = sql`sum(succeeded) succeeded, sum(failed) failed, sum(answered) answered,
  sum(answer_ms) answer_ms, max(slowest_ms) slowest_ms`;

/**
 * Counts the slice that follows `countedUntil`. The statement also writes an empty row keyed by that time, so when
 * two callers count from the same place, the whole of the second's statement is refused: then this gives false.
 */
export async function insertTallies(countedUntil: number, slice: Slice): Promise<boolean> {
  try {
    await db.execute(sql`insert into ${tallies} (starts_at, endpoint_id, counted_until, ${COLUMNS})
      select ${countedUntil}, '', ${slice.until}, 0, 0, 0, 0, 0
      union all
      select starts_at, endpoint_id, ${slice.until}, ${SUMS} from (${asTallies(slice)}) made group by starts_at, endpoint_id`);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.duplicateKey)) return false;
    throw error;
  }
}

export async function deleteTallies(before: number): Promise<void> {
  await db.delete(tallies).where(lt(tallies.countedUntil, before)).limit(EXPIRED_ROWS);
}

export type Grouping = 'endpoint' | 'hour';

const GROUP_KEYS: Record<Grouping, SQL> = { endpoint: sql`endpoint_id`, hour: sql`starts_at - starts_at % ${HOUR}` };

/** Sums what has been counted since the time, together with the newer attempts of `recent`. */
export async function sumTallies(by: Grouping, since: number, recent: Slice): Promise<Map<string, Tally>> {
  const rows = await selectRaw<Record<string, string>>(sql`select ${GROUP_KEYS[by]} name, ${SUMS} from (
      select starts_at, endpoint_id, ${COLUMNS} from ${tallies}
        where starts_at >= ${since} and starts_at < ${recent.from} and counted_until <= ${recent.from} and endpoint_id <> ''
      union all ${asTallies(recent)}
    ) every_tally where starts_at >= ${since} group by name`);
  return new Map(
    rows.map((row) => [
      String(row.name),
      {
        succeeded: Number(row.succeeded),
        failed: Number(row.failed),
        answered: Number(row.answered),
        answerMs: Number(row.answer_ms),
        slowestMs: Number(row.slowest_ms),
      },
    ]),
  );
}
