import { selectBusyWithReplays } from '../../delivery/route/sql/requeue';
import { type Endpoint, takesNothing } from '../../model/endpoint';
import type { JobKind, JobStep } from '../../model/job';
import { chunk } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { logFault } from '../../platform/log';
import { withSetAside } from '../../platform/set-aside';
import { MINUTE, SECOND } from '../../platform/time';
import { selectEndpointsById } from '../../store/endpoints';
import { sliceRowsFor } from '../../store/log/replay-matches';
import type { ReplayKind } from './input';
import { type Cursor, countPicks, pickPage } from './pick';
import { countFault, idsOf, sendSome } from './send';
import type { ReplayJob, ReplayOrder, ReplayProgress } from './types';

const PAGE_ROWS = 500;
/** An endpoint gets its next page when fewer than this wait, so live events pass and a cancel has something to stop. */
const BUSY_ROWS = 250;
/** Each costs up to three statements. */
const PAGES_A_STEP = 10;
/** Asked at once whether they are busy. */
const ENDPOINTS_A_LOOK = 50;
const WAIT_MS = { least: SECOND, most: 5 * MINUTE };

/** Goes through each endpoint's log by key, so that it resumes with no gap wherever it is cut off. */
export function replayJob(name: ReplayKind): JobKind<ReplayOrder, ReplayProgress> {
  return { name, step: (job) => step(name, job) };
}

async function step(kind: ReplayKind, job: ReplayJob): Promise<JobStep<ReplayProgress>> {
  const progress = job.progress ?? (await begin(kind, job.input));
  const { picked, cursors } = progress;
  const unfinished = new Set([...Object.keys(cursors), ...(picked ? [picked.endpointId] : [])]);
  const endpoints = (await selectEndpointsById([...unfinished])).filter((endpoint) => !takesNothing(endpoint));
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  progress.endpointsStopped += unfinished.size - byId.size;
  for (const id of unfinished) if (!byId.has(id)) delete cursors[id];

  const receiver = picked && byId.get(picked.endpointId);
  progress.picked = null;
  if (receiver) {
    const nextAt = await sendSome(picked, receiver, job, progress);
    if (progress.picked) return { progress, nextAt };
  }
  if (Object.keys(cursors).length === 0) return { progress };

  const waiting = Object.keys(cursors).flatMap((id) => byId.get(id) ?? []);
  const free = job.progress ? await firstFree(waiting) : waiting;
  const now = Date.now();
  if (free.length === 0)
    return { progress, nextAt: now + Math.min(WAIT_MS.most, Math.max(WAIT_MS.least, (now - progress.pickedAt) / 4)) };
  const nextAt = await pickNext(kind, free, job.input, progress);
  // What is sent must bear a later time than `asOf`, which is how it is known to have been sent.
  return { progress, nextAt: Math.max(nextAt, job.input.criteria.asOf + 1) };
}

async function begin(kind: ReplayKind, { endpointIds, criteria }: ReplayOrder): Promise<ReplayProgress> {
  // A count that times out on a huge log must not stop the replay.
  const counted = await countPicks(kind, await selectEndpointsById(endpointIds), criteria).catch((error) =>
    logFault('counting a replay', error),
  );
  return {
    total: counted?.isExact ? counted.count : null,
    sent: 0,
    endpointsStopped: 0,
    cursors: Object.fromEntries(endpointIds.map((id) => [id, { since: criteria.since, iterator: null }])),
    picked: null,
    pickedAt: Date.now(),
  };
}

async function firstFree(endpoints: Endpoint[]): Promise<Endpoint[]> {
  for (const some of chunk(endpoints, { rows: ENDPOINTS_A_LOOK })) {
    const busy = await selectBusyWithReplays(
      some.map(({ id }) => id),
      BUSY_ROWS,
    );
    if (busy.length < some.length) return some.filter(({ id }) => !busy.includes(id));
  }
  return [];
}

/** Gives each endpoint a turn until one has something to send. Gives the time of the next step. */
async function pickNext(
  kind: ReplayKind,
  endpoints: Endpoint[],
  { appId, criteria }: ReplayOrder,
  progress: ReplayProgress,
): Promise<number> {
  progress.pickedAt = Date.now();
  const size = { limit: PAGE_ROWS, sliceRows: await sliceRowsFor(appId) };
  let nextAt = Date.now();
  for (const endpoint of endpoints.slice(0, PAGES_A_STEP)) {
    const cursor = progress.cursors[endpoint.id] as Cursor;
    delete progress.cursors[endpoint.id];
    try {
      const { next, ...picked } = await pickPage(kind, endpoint, criteria, cursor, size);
      delete progress.faults?.[endpoint.id];
      if (next) progress.cursors[endpoint.id] = next;
      if (idsOf(picked).length === 0) continue;
      progress.picked = { ...picked, endpointId: endpoint.id };
      return Date.now();
    } catch (error) {
      if (isPassing(error)) throw error;
      const retryAt = countFault(progress, endpoint.id, error);
      if (retryAt === null) progress.setAside = withSetAside(progress.setAside, endpoint.id, error);
      else progress.cursors[endpoint.id] = cursor;
      nextAt = retryAt ?? nextAt;
    }
  }
  return nextAt;
}
