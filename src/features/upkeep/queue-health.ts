import { z } from 'zod';
import { endpointName } from '../../admin/endpoint-lookup';
import { routeAgain } from '../../delivery/route/sql/inbox';
import { isBreakerOpen } from '../../delivery/settle/health';
import { type DeliveryState, OPEN_STATES } from '../../model/delivery';
import { groupBy, unique } from '../../platform/collections';
import { wakeWorker } from '../../platform/queue';
import { isoTime, SECOND } from '../../platform/time';
import { currentStall, lastSweepAt } from '../../queue/status';
import type { Page, PageRequest } from '../../store/driver/paging';
import { selectBriefsById } from '../../store/endpoint-briefs';
import { retryFailedJobs } from '../../store/jobs';
import { lastUpkeep } from './chores';
import { figuresSchema, type HealthFigures } from './health-figures';
import { jiraQuotaFigures } from './jira-quota';
import { personalDataStatus } from './personal-data/cycle';
import {
  countGivenUp,
  countUnrouted,
  selectBacklog,
  selectFailingJobs,
  selectHeldUp,
  selectUnprocessablePage,
} from './sql/backlog';
import { getSqlChecks } from './sql-check';
import { lastStorageUse } from './storage-guard';
import { warningsAbout } from './warnings';

const LISTED = 20;
const RETRIED = 1000;
/** In the other open states a delivery waits for its window, its batch, its turn or an answer. */
const DUE_STATES: DeliveryState[] = ['screening', 'pending'];

export const queueHealthSchema = figuresSchema.extend({
  warnings: z.array(z.string()).describe('What needs attention, in words. Empty when all is well.'),
});

export const unprocessableSchema = z.object({
  id: z.string().describe("The message's id, by which its payload can be read."),
  appId: z.string(),
  eventType: z.string(),
  cause: z.string(),
  timestamp: z.iso.datetime(),
});

export type QueueHealth = z.output<typeof queueHealthSchema>;

function secondsSince(at: number | null | undefined): number | null {
  return typeof at === 'number' && at <= Date.now() ? Math.floor((Date.now() - at) / SECOND) : null;
}

export async function getQueueHealth(): Promise<QueueHealth> {
  const [backlog, inbox, jobs, sweptAt, upkeep, storage, checks, personalData, heldUp, stall, givenUp, jiraQuota] =
    await Promise.all([
      backlogFigures(),
      countUnrouted(),
      selectFailingJobs(LISTED),
      lastSweepAt(),
      lastUpkeep(),
      lastStorageUse(),
      getSqlChecks(),
      personalDataStatus(),
      heldUpFigures(),
      currentStall(),
      countGivenUp(),
      jiraQuotaFigures(),
    ]);
  const unrouted = inbox.filter(({ state }) => state !== 'unprocessable');
  const figures: HealthFigures = {
    ...backlog,
    unrouted: unrouted.reduce((sum, { total }) => sum + total, 0),
    oldestUnroutedSeconds: secondsSince(Math.min(...unrouted.flatMap(({ oldestAt }) => oldestAt ?? []))),
    unprocessable: inbox.find(({ state }) => state === 'unprocessable')?.total ?? 0,
    heldUp,
    stall: stall ? { ...stall, since: isoTime(stall.since), lastAt: isoTime(stall.lastAt) } : null,
    givenUp,
    failingJobs: jobs.map(({ id, kind, status, error, updatedAt }) => ({
      id,
      kind,
      isGivenUp: status === 'failed',
      cause: error ?? '',
      at: isoTime(updatedAt),
    })),
    lastSweepAt: sweptAt ? isoTime(sweptAt) : null,
    lastUpkeepAt: upkeep ? isoTime(upkeep.ranAt) : null,
    upkeepFaults: upkeep?.faults ?? [],
    jiraQuota,
    storage: storage ?? null,
    sqlCheck: checks.latest,
    personalData: personalData ?? null,
  };
  return { warnings: warningsAbout(figures, Date.now()), ...figures };
}

async function heldUpFigures(): Promise<HealthFigures['heldUp']> {
  const rows = await selectHeldUp(LISTED);
  const endpoints = await selectBriefsById(rows.flatMap(({ endpointId }) => endpointId ?? []));
  return rows.map(({ endpointId, total, cause }) => {
    const endpoint = endpoints.find(({ id }) => id === endpointId);
    return { endpointId, name: endpoint ? endpointName(endpoint) : null, count: Number(total), cause };
  });
}

async function backlogFigures(): Promise<
  Pick<HealthFigures, 'backlog' | 'backlogByState' | 'oldestDueSeconds' | 'largestBacklogs'>
> {
  const groups = await selectBacklog();
  const sumOf = (some: typeof groups): number => some.reduce((sum, { total }) => sum + total, 0);
  const byEndpoint = groupBy(groups, ({ endpointId }) => endpointId);
  const backlogs = (await selectBriefsById(unique(byEndpoint.keys()))).map((endpoint) => {
    const own = byEndpoint.get(endpoint.id) ?? [];
    const dueTimes = own.flatMap(({ state, firstDueAt }) => (DUE_STATES.includes(state) ? (firstDueAt ?? []) : []));
    return {
      endpointId: endpoint.id,
      appId: endpoint.appId,
      backlog: sumOf(own),
      oldestDueSeconds: secondsSince(Math.min(...dueTimes)),
      heldBy: endpoint.status === 'paused' ? ('pause' as const) : isBreakerOpen(endpoint) ? ('breaker' as const) : null,
    };
  });
  const ages = backlogs.flatMap(({ heldBy, oldestDueSeconds }) => (heldBy ? [] : (oldestDueSeconds ?? [])));
  return {
    backlog: sumOf(groups),
    backlogByState: Object.fromEntries(
      OPEN_STATES.map((state) => [state, sumOf(groups.filter((group) => group.state === state))]),
    ) as HealthFigures['backlogByState'],
    oldestDueSeconds: ages.length ? Math.max(...ages) : null,
    largestBacklogs: backlogs.sort((a, b) => b.backlog - a.backlog).slice(0, LISTED),
  };
}

export async function listUnprocessable(request: PageRequest): Promise<Page<z.output<typeof unprocessableSchema>>> {
  const page = await selectUnprocessablePage(request);
  const rows = page.rows.map(({ id, appId, type, problem, fault, receivedAt }) => ({
    id,
    appId,
    eventType: type,
    cause: problem ?? fault ?? '',
    timestamp: isoTime(receivedAt),
  }));
  return { ...page, rows };
}

export const retriedSchema = z.object({ jobs: z.int(), events: z.int() });

/** Runs what was given up again: up to a thousand each of jobs and of events. */
export async function retryGivenUp(): Promise<z.output<typeof retriedSchema>> {
  const retried = { jobs: await retryFailedJobs(RETRIED), events: await routeAgain(RETRIED) };
  await wakeWorker();
  return retried;
}
