import { and, eq, gt, inArray, lte, or, type SQL, sql } from 'drizzle-orm';
import type { OpenState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { MINUTE, SECOND } from '../platform/time';
import { db, renamed, rowsChanged } from './db';
import { completeEndpoints, type EndpointOutline, endpointOutlineColumns, type SettingsCache } from './endpoints';
import { control, deliveries, endpoints, jobs, messages } from './schema/pipeline';
import { CONTROL_ID } from './site';

/** An endpoint and its open deliveries: for each state the earliest due time and, where it matters, the count. */
export interface Lane {
  endpoint: Endpoint;
  open: Partial<Record<OpenState, { dueAt: number; count: number }>>;
}

export interface Survey {
  at: number;
  wakeAt: number;
  /** Up to three: enough to tell whether the inbox holds more than one Forge event. */
  unroutedIds: string[];
  /** Both stop counting at ARRIVALS_COUNTED messages. */
  arrivals: { lastSecond: number; lastMinute: number };
  jobDueAt: number | null;
  lanes: Lane[];
}

/** The site's figures, repeated beside each endpoint that has open deliveries, or once beside nulls. */
type SurveyRow = { [Name in keyof EndpointOutline]: EndpointOutline[Name] | null } & {
  wakeAt: number;
  unrouted: string | null;
  lastSecond: number;
  lastMinute: number;
  jobDueAt: number | null;
  states: string | null;
};

export const ARRIVALS_COUNTED = 100;

const UNCOUNTED_STATES: OpenState[] = ['screening', 'collecting', 'held', 'pending'];
const COUNTED_STATES: OpenState[] = ['batching', 'checking', 'sending'];

// Built once, since every event and every pass runs one.
const SURVEY = prepareSurvey(false);
const SURVEY_WITH_APP = prepareSurvey(true);

/** Everything a worker decides by, in one statement. `listApp` adds that application's idle endpoints. */
export async function surveyWork(cache: SettingsCache, listApp?: string): Promise<Survey> {
  const at = Date.now();
  const rows = await (listApp ? SURVEY_WITH_APP : SURVEY).execute({
    secondAgo: at - SECOND,
    minuteAgo: at - MINUTE,
    listApp,
  });
  const [first] = rows;
  if (!first) {
    await db.insert(control).ignore().values({ id: CONTROL_ID });
    return surveyWork(cache, listApp);
  }
  const states = new Map(rows.map((row) => [row.id, row.states]));
  const outlines = rows.flatMap(({ wakeAt, unrouted, lastSecond, lastMinute, jobDueAt, states, ...outline }) =>
    outline.id ? [outline as EndpointOutline] : [],
  );
  return {
    at,
    wakeAt: first.wakeAt,
    unroutedIds: first.unrouted?.split(',') ?? [],
    arrivals: { lastSecond: first.lastSecond, lastMinute: first.lastMinute },
    jobDueAt: first.jobDueAt,
    lanes: (await completeEndpoints(outlines, cache)).map((endpoint) => ({
      endpoint,
      open: parseStates(states.get(endpoint.id)),
    })),
  };
}

function prepareSurvey(listsApp: boolean): { execute(values: Record<string, unknown>): Promise<SurveyRow[]> } {
  return db
    .select({
      wakeAt: renamed(control.wakeAt, 'wake_at'),
      unrouted: sql<
        string | null
      >`(select group_concat(id) from (select id from ${messages} where state = 'new' limit 3) inbox)`.as('unrouted'),
      lastSecond: arrivalsSince('secondAgo').as('last_second'),
      lastMinute: arrivalsSince('minuteAgo').as('last_minute'),
      jobDueAt: sql`(select min(due_at) from ${jobs})`.mapWith(Number).as('job_due_at'),
      states: sql<string | null>`lanes.states`.as('states'),
      ...endpointOutlineColumns,
    })
    .from(control)
    .leftJoin(openStatesByEndpoint(listsApp), sql`true`)
    .leftJoin(endpoints, sql`${endpoints.id} = lanes.endpoint_id`)
    .where(eq(control.id, CONTROL_ID))
    .prepare();
}

function arrivalsSince(time: 'secondAgo' | 'minuteAgo'): SQL<number> {
  return sql`(select coalesce(sum(1 + duplicates), 0)
    from (select duplicates from ${messages} where seen_at > ${sql.placeholder(time)} limit ${ARRIVALS_COUNTED}) recent)`.mapWith(
    Number,
  );
}

/** The large states are not counted, so that the index can skip through a backlog. */
function openStatesByEndpoint(listsApp: boolean): SQL {
  const summarise = (states: OpenState[], count: SQL): SQL =>
    sql`select endpoint_id, state, min(due_at) due_at, ${count} n from ${deliveries}
      where ${inArray(deliveries.state, states)} group by state, endpoint_id`;
  const branches = [summarise(UNCOUNTED_STATES, sql`0`), summarise(COUNTED_STATES, sql`count(*)`)];
  if (listsApp)
    branches.push(
      sql`select id, null, 0, 0 from ${endpoints} where app_id = ${sql.placeholder('listApp')} and status <> 'deleted'`,
    );
  return sql`(select endpoint_id, group_concat(concat(state, ':', due_at, ':', n)) states
    from (${sql.join(branches, sql` union all `)}) by_state group by endpoint_id) lanes`;
}

function parseStates(states: string | null | undefined): Lane['open'] {
  const entries = states ? states.split(',').map((entry) => entry.split(':')) : [];
  return Object.fromEntries(
    entries.map(([state, dueAt, count]) => [state, { dueAt: Number(dueAt), count: Number(count) }]),
  );
}

/**
 * Promises to look for work at `at`. False when someone has already promised a time
 * after `lapsedBy` and no later than `soonEnough`.
 */
export async function promiseWake(at: number, lapsedBy: number, soonEnough: number): Promise<boolean> {
  const unpromised = or(lte(control.wakeAt, lapsedBy), gt(control.wakeAt, soonEnough));
  return (
    (await rowsChanged(
      db
        .update(control)
        .set({ wakeAt: at })
        .where(and(eq(control.id, CONTROL_ID), unpromised)),
    )) > 0
  );
}

export async function withdrawWake(promisedAt: number): Promise<void> {
  await db
    .update(control)
    .set({ wakeAt: 0 })
    .where(and(eq(control.id, CONTROL_ID), eq(control.wakeAt, promisedAt)));
}
