// Everything that a worker decides by, in one statement whose cost does not grow with a backlog.
import { eq, notInArray, type SQL, sql } from 'drizzle-orm';
import type { Waiting } from '../../delivery/sql/waiting';
import { LEASED_STATES, type OpenState, WAITING_STATES, type WaitingState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import { MINUTE, SECOND } from '../../platform/time';
import { db, renamed } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import {
  completeEndpoints,
  type EndpointOutline,
  endpointOutlineColumns,
  type SettingsCache,
} from '../../store/endpoints';
import { control, deliveries, endpoints, jobs, messages } from '../../store/schema/pipeline';
import { CONTROL_ID } from '../../store/site';
import { countRunningJobs } from './jobs';

/** A lease with no heartbeat for this long may be a dead worker's, and takes up none of its endpoint's places. */
export const HEARTBEAT_LAPSE_MS = 4 * SECOND;
/** Half of the queue's quota for a minute. Counting stops here. */
export const FLOOD_ARRIVALS = 250;
/** The five-minute sweeper comes by before anything later falls due. */
export const WAKE_HORIZON_MS = 7 * MINUTE;

const PAGE_ROWS = 2000;
const BACKLOG = { leastRows: 50, leastRowsIfFailing: 3, mostKnown: 300 };

/** An endpoint's deliveries in one state. A backlog is not counted: its `count` is infinite. */
export interface StateSummary {
  dueAt: number;
  count: number;
  /** Of leased deliveries, those whose worker is known to be alive. */
  live: number;
}

export interface EndpointQueue {
  endpoint: Endpoint;
  open: Partial<Record<OpenState, StateSummary>>;
}

/** Many deliveries of one endpoint in one state. TiDB cannot skip through an index, so the scan is told to leave them out. */
export type Backlog = [state: WaitingState, endpointId: string];

export interface Snapshot {
  at: number;
  /** The text of `control.site`. */
  site: string | null;
  wakeAt: number;
  hasUnrouted: boolean;
  hasDeferred: boolean;
  arrivals: { lastHalfSecond: number; lastMinute: number };
  jobs: { dueAt: number; running: number };
  queues: Map<string, EndpointQueue>;
  backlogs: Backlog[];
}

interface Summary extends StateSummary {
  state: OpenState;
  endpointId: string;
  isScanned: boolean;
}

/**
 * `listApp` is for the consumer of an event. It adds that application's idle endpoints, and leaves out what has no
 * bearing on the event and has its wake-up arranged: the known backlogs and the held deliveries.
 */
export async function takeSnapshot(cache: SettingsCache, known: Backlog[], listApp?: string): Promise<Snapshot> {
  const at = Date.now();
  const states = WAITING_STATES.filter((state) => !listApp || state !== 'held');
  const branches = [scan(states, known), leases(at), ...(listApp ? [idle(listApp)] : known.map(firstOf))];
  const rows = await selectPage(at, branches);
  const [first] = rows;
  if (!first) {
    await db.insert(control).ignore().values({ id: CONTROL_ID });
    return takeSnapshot(cache, known, listApp);
  }
  for (let from = nextPageOf(rows); from; ) {
    const page = await selectPage(at, [scan(states, known, from)]);
    rows.push(...page);
    from = nextPageOf(page);
  }
  const outlines = new Map(rows.flatMap(({ outline }) => (outline?.id ? [[outline.id, outline]] : [])));
  const listed = await completeEndpoints([...outlines.values()] as EndpointOutline[], cache);
  const queues = new Map(listed.map((endpoint): [string, EndpointQueue] => [endpoint.id, { endpoint, open: {} }]));
  for (const { state, endpointId, isScanned: _isScanned, ...summary } of rows.flatMap(summariesOf))
    Object.assign(queues.get(endpointId)?.open ?? {}, { [state]: summary });
  const [lastMinute = 0, lastHalfSecond = 0] = first.arrivals?.split(',').map(Number) ?? [];
  return {
    at,
    site: first.site,
    wakeAt: first.wakeAt,
    hasUnrouted: first.unrouted !== null,
    hasDeferred: first.deferred !== null,
    arrivals: { lastHalfSecond, lastMinute },
    jobs: { dueAt: Number(first.jobDueAt ?? Infinity), running: first.runningJobs },
    queues,
    backlogs: [...(listApp ? known : []), ...backlogsIn(queues)].slice(0, BACKLOG.mostKnown),
  };
}

/** Adds deliveries that this worker has just written, which spares it another snapshot. */
export function noteWaiting({ queues }: Snapshot, rows: Pick<Waiting, 'endpointId' | 'state' | 'dueAt'>[]): void {
  for (const { endpointId, state, dueAt } of rows) {
    const open = queues.get(endpointId)?.open;
    if (!open || dueAt === null) continue;
    const before = open[state as OpenState] ?? { dueAt, count: 0 };
    open[state as OpenState] = { dueAt: Math.min(dueAt, before.dueAt), count: before.count + 1, live: 0 };
  }
}

function backlogsIn(queues: Snapshot['queues']): Backlog[] {
  // Batches go by their exact count, and are sealed before they grow long.
  const states = WAITING_STATES.filter((state) => state !== 'batching');
  return [...queues].flatMap(([id, { endpoint, open }]) => {
    const least = endpoint.health ? BACKLOG.leastRowsIfFailing : BACKLOG.leastRows;
    return states.flatMap((state): Backlog[] => ((open[state]?.count ?? 0) >= least ? [[state, id]] : []));
  });
}

/** The site's figures, repeated beside each endpoint that has open deliveries, or once beside nulls. */
function selectPage(at: number, branches: SQL[]) {
  const anyMessage = (state: string): SQL<unknown> =>
    sql`(select ${hintsFor({ messages: 'by_state' })} 1 from ${messages} where state = ${state} limit 1)`;
  const summaries = sql`(select endpoint_id, group_concat(concat_ws(':', state, due_at, n, live, source)) states
    from (${sql.join(branches, sql` union all `)}) by_state group by endpoint_id) queues`;
  return db
    .select({
      site: sql<string | null>`${control.site}`.as('site'),
      wakeAt: renamed(control.wakeAt, 'wake_at'),
      unrouted: anyMessage('new').as('unrouted'),
      deferred: anyMessage('deferred').as('deferred'),
      arrivals: sql<string | null>`(select concat(sum(n), ',', sum(if(seen_at > ${at - SECOND / 2}, n, 0)))
        from (select ${hintsFor({ messages: 'by_seen' })} seen_at, 1 + duplicates n from ${messages}
          where seen_at > ${at - MINUTE} order by seen_at desc limit ${FLOOD_ARRIVALS}) recent)`.as('arrivals'),
      jobDueAt: sql<string | null>`(select ${hintsFor({ jobs: 'by_due' })} due_at from ${jobs}
        where due_at <= ${at + WAKE_HORIZON_MS} and status = 'running' order by due_at limit 1)`.as('job_due_at'),
      runningJobs: countRunningJobs(at).as('running_jobs'),
      endpointId: sql<string | null>`queues.endpoint_id`.as('queue_id'),
      states: sql<string | null>`queues.states`.as('states'),
      outline: endpointOutlineColumns,
    })
    .from(control)
    .leftJoin(summaries, sql`true`)
    .leftJoin(endpoints, sql`${endpoints.id} = queues.endpoint_id`)
    .where(eq(control.id, CONTROL_ID));
}

type PageRow = Awaited<ReturnType<typeof selectPage>>[number];

interface PageStart {
  state: OpenState;
  endpoints: SQL;
}

function scan(states: WaitingState[], known: Backlog[], from?: PageStart): SQL {
  const ranges = states
    .filter((state) => !from || state >= from.state)
    .map((state) => {
      const skipped = known.flatMap(([of, endpointId]) => (of === state ? [endpointId] : []));
      const conditions = [
        sql`state = ${state}`,
        ...(skipped.length ? [notInArray(sql`endpoint_id`, skipped)] : []),
        ...(from?.state === state ? [from.endpoints] : []),
      ];
      return sql`(${sql.join(conditions, sql` and `)})`;
    });
  return sql`(select endpoint_id, state, min(due_at) due_at, count(*) n, 0 live, 'scan' source
    from (select ${hintsFor({ deliveries: 'by_due' })} state, endpoint_id, due_at from ${deliveries}
      where ${sql.join(ranges, sql` or `)} order by state, endpoint_id, due_at limit ${PAGE_ROWS}) page
    group by state, endpoint_id)`;
}

/** A full page may have cut its last group short. That one is read again, unless it filled the page alone. */
function nextPageOf(page: PageRow[]): PageStart | undefined {
  const scanned = page.flatMap(summariesOf).filter(({ isScanned }) => isScanned);
  if (scanned.reduce((sum, { count }) => sum + count, 0) < PAGE_ROWS) return undefined;
  const { state, endpointId } = scanned.reduce((a, b) =>
    `${a.state} ${a.endpointId}` > `${b.state} ${b.endpointId}` ? a : b,
  );
  return { state, endpoints: sql`endpoint_id ${sql.raw(scanned.length === 1 ? '>' : '>=')} ${endpointId}` };
}

function leases(at: number): SQL {
  return sql`(select ${hintsFor({ deliveries: 'by_due' })}
      endpoint_id, state, min(due_at), count(*), sum(updated_at > ${at - HEARTBEAT_LAPSE_MS}), 'lease'
    from ${deliveries} where state in ${LEASED_STATES} group by state, endpoint_id)`;
}

function firstOf([state, endpointId]: Backlog): SQL {
  return sql`(select ${hintsFor({ deliveries: 'by_due' })} endpoint_id, state, due_at, 0, 0, 'backlog'
    from ${deliveries} where state = ${state} and endpoint_id = ${endpointId} order by due_at limit 1)`;
}

function idle(appId: string): SQL {
  return sql`(select id, null, null, null, null, null from ${endpoints} where app_id = ${appId} and status <> 'deleted')`;
}

function summariesOf({ endpointId, states }: PageRow): Summary[] {
  return (states ?? '').split(',').flatMap((entry) => {
    const [state, dueAt, count, live, source] = entry.split(':');
    if (!endpointId || !source) return [];
    return {
      state: state as OpenState,
      endpointId,
      dueAt: Number(dueAt),
      count: source === 'backlog' ? Infinity : Number(count),
      live: Number(live),
      isScanned: source === 'scan',
    };
  });
}
