// Everything that a worker decides by, in one statement whose cost does not grow with a backlog.

import { eq, inArray, notInArray, type SQL, sql } from 'drizzle-orm';
import { DEFERRED_DUE_AT } from '../../delivery/route/sql/inbox';
import { gapOf } from '../../delivery/settle/health';
import { LEASED_STATES, type OpenState, WAITING_STATES, type WaitingState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import { groupBy } from '../../platform/collections';
import { MINUTE, SECOND } from '../../platform/time';
import { db, renamed } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import {
  completeEndpoints,
  type EndpointOutline,
  hasSmallSettings,
  outlineColumns,
  type SettingsCache,
  smallSettings,
} from '../../store/endpoints';
import { control, deliveries, endpoints, jobs, messages } from '../../store/schema/pipeline';
import { CONTROL_ID } from '../../store/site';
import { countRunningJobs } from './jobs';

/** A lease with no heartbeat for this long may be a dead worker's, and takes up none of its endpoint's slots. */
export const HEARTBEAT_LAPSE_MS = 4 * SECOND;
/** Half of the queue's quota for a minute. Counting stops here. */
export const FLOOD_ARRIVALS = 250;
/** The five-minute sweeper comes by before anything later falls due. */
export const WAKE_HORIZON_MS = 7 * MINUTE;

/** Large settings are fetched only for work that is due this soon. */
const NEAR_MS = 2 * SECOND;
/** And after an edit, which may let a batch or a line go sooner. A sweep falls within this, should its wake-up be lost. */
const EDIT_HEEDED_MS = WAKE_HORIZON_MS;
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
  open: OpenStates;
}

type OpenStates = Partial<Record<OpenState, StateSummary>>;

/** Many deliveries of one endpoint in one state. TiDB cannot skip through an index, so the scan is told to leave them out. */
export type Backlog = [state: WaitingState, endpointId: string];

export interface Snapshot {
  at: number;
  /** How long its first statement took. */
  callMs: number;
  wakeAt: number;
  /** See `control.upgradedAt`. */
  isUpgraded: boolean;
  hasNewMessages: boolean;
  /** When a message that met a fault is next to be routed. */
  deferredDueAt: number;
  arrivals: { lastHalfSecond: number; lastMinute: number };
  jobs: { dueAt: number; running: number };
  queues: Map<string, EndpointQueue>;
  /** When work is next due at an endpoint that `queues` leaves out, to spare fetching its large settings. */
  dormantUntil: number;
  backlogs: Backlog[];
}

interface Summary extends StateSummary {
  state: OpenState;
  endpointId: string;
  isScanned: boolean;
}

/** It lists the endpoints that have open deliveries, and all those of `appIds`, whose messages are to be routed. */
export async function takeSnapshot(cache: SettingsCache, known: Backlog[], appIds: string[] = []): Promise<Snapshot> {
  const at = Date.now();
  const branches = [scan(known), leases(at), ...known.map(firstOf), ...(appIds.length ? [endpointsOf(appIds)] : [])];
  const rows = await selectPage(at, branches);
  const callMs = Date.now() - at;
  const [first] = rows;
  if (!first) {
    await db.insert(control).ignore().values({ id: CONTROL_ID });
    return takeSnapshot(cache, known, appIds);
  }
  for (let from = nextPageOf(rows); from; ) {
    const page = await selectPage(at, [scan(known, from)]);
    rows.push(...page);
    from = nextPageOf(page);
  }
  const listed = listedIn(rows);
  const isWanted = ({ outline, open }: Listed): boolean =>
    outline.settings !== null ||
    cache.has(outline.id) ||
    appIds.includes(outline.appId) ||
    (outline.updatedAt > at - EDIT_HEEDED_MS && Boolean(open.batching ?? open.held)) ||
    earliestWorkAt({ outline, open }, at) <= at + NEAR_MS;
  const byNeed = groupBy(listed.values(), isWanted);
  const wanted = await completeEndpoints(byNeed.get(true)?.map(({ outline }) => outline) ?? [], cache);
  const [lastMinute = 0, lastHalfSecond = 0] = first.arrivals?.split(',').map(Number) ?? [];
  return {
    at,
    callMs,
    wakeAt: first.wakeAt,
    isUpgraded: first.upgradedAt <= at,
    hasNewMessages: first.unrouted !== null,
    deferredDueAt: Number(first.deferredDueAt ?? Infinity),
    arrivals: { lastHalfSecond, lastMinute },
    jobs: { dueAt: Number(first.jobDueAt ?? Infinity), running: first.runningJobs },
    queues: new Map(wanted.map((endpoint) => [endpoint.id, { endpoint, open: listed.get(endpoint.id)?.open ?? {} }])),
    dormantUntil: Math.min(...(byNeed.get(false) ?? []).map((each) => earliestWorkAt(each, at))),
    backlogs: [...listed.values()].flatMap(backlogsOf).slice(0, BACKLOG.mostKnown),
  };
}

interface Listed {
  outline: EndpointOutline;
  open: OpenStates;
}

function listedIn(rows: PageRow[]): Map<string, Listed> {
  const listed = new Map<string, Listed>();
  for (const { outline } of rows)
    if (outline?.id)
      listed.set(outline.id, { outline: { ...outline, statusReason: null } as EndpointOutline, open: {} });
  for (const { state, endpointId, isScanned: _isScanned, ...summary } of rows.flatMap(summariesOf))
    Object.assign(listed.get(endpointId)?.open ?? {}, { [state]: summary });
  return listed;
}

/** As far as can be told without its settings. */
function earliestWorkAt({ outline: { status, health, nextRequestAt }, open }: Listed, now: number): number {
  if (status === 'disabled' || status === 'deleted') return now;
  const gate = status === 'paused' ? Infinity : gapOf(health, now) === undefined ? 0 : nextRequestAt;
  const isGated = (state: string): boolean => state === 'pending' || state === 'held';
  return Math.min(...Object.entries(open).map(([state, { dueAt }]) => Math.max(dueAt, isGated(state) ? gate : 0)));
}

function backlogsOf({ outline, open }: Listed): Backlog[] {
  const least = outline.health ? BACKLOG.leastRowsIfFailing : BACKLOG.leastRows;
  // Batches go by their exact count, and are sealed before they grow long.
  return WAITING_STATES.filter((state) => state !== 'batching' && (open[state]?.count ?? 0) >= least).map((state) => [
    state,
    outline.id,
  ]);
}

/** A worker has no use for why an endpoint is disabled, and 1,100 reasons would not fit the answer. */
const { statusReason: _statusReason, ...workersColumns } = outlineColumns;

/** The site's figures, repeated beside each endpoint that has open deliveries, or once beside nulls. */
function selectPage(at: number, branches: SQL[]) {
  const summaries = sql`(select endpoint_id, group_concat(concat_ws(':', state, due_at, n, live, source)) states
    from (${sql.join(branches, sql` union all `)}) by_state group by endpoint_id) queues`;
  return db
    .select({
      wakeAt: renamed(control.wakeAt, 'wake_at'),
      upgradedAt: renamed(control.upgradedAt, 'upgraded_at'),
      unrouted: sql`(select ${hintsFor({ messages: 'by_state' })} 1 from ${messages} where state = 'new' limit 1)`.as(
        'unrouted',
      ),
      deferredDueAt: DEFERRED_DUE_AT.as('deferred_due_at'),
      arrivals: sql<string | null>`(select concat(sum(n), ',', sum(if(seen_at > ${at - SECOND / 2}, n, 0)))
        from (select ${hintsFor({ messages: 'by_seen' })} seen_at, 1 + duplicates n from ${messages}
          where seen_at > ${at - MINUTE} order by seen_at desc limit ${FLOOD_ARRIVALS}) recent)`.as('arrivals'),
      jobDueAt: sql<string | null>`(select ${hintsFor({ jobs: 'by_due' })} due_at from ${jobs}
        where due_at <= ${at + WAKE_HORIZON_MS} and status = 'running' order by due_at limit 1)`.as('job_due_at'),
      runningJobs: countRunningJobs(at).as('running_jobs'),
      endpointId: sql<string | null>`queues.endpoint_id`.as('queue_id'),
      states: sql<string | null>`queues.states`.as('states'),
      outline: workersColumns,
    })
    .from(control)
    .leftJoin(summaries, sql`true`)
    .leftJoin(endpoints, sql`${endpoints.id} = queues.endpoint_id`)
    .leftJoin(smallSettings, hasSmallSettings)
    .where(eq(control.id, CONTROL_ID));
}

type PageRow = Awaited<ReturnType<typeof selectPage>>[number];

interface PageStart {
  state: OpenState;
  endpoints: SQL;
}

function scan(known: Backlog[], from?: PageStart): SQL {
  const ranges = WAITING_STATES.filter((state) => !from || state >= from.state).map((state) => {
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

function endpointsOf(appIds: string[]): SQL {
  return sql`(select id, null, null, null, null, null from ${endpoints}
    where ${inArray(sql`app_id`, appIds)} and status <> 'deleted')`;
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
