import { newDelivery } from '../delivery/new-delivery';
import type { Endpoint } from '../model/endpoint';
import { takesNothing } from '../model/endpoint';
import type { Job, JobKind, JobStep } from '../model/job';
import { logFault } from '../platform/log';
import { MINUTE, SECOND } from '../platform/time';
import { selectEndpointsById } from '../store/endpoints';
import { insertDeliveries } from '../store/inbox';
import { type ReplayCriteria, selectMessageHeads } from '../store/replay-matches';
import { selectBusyWithReplays, selectReplayable } from '../store/requeue';
import { type Cursor, countPicks, type Picked, pickPage } from './pick';
import type { ReplayKind } from './replay-input';
import { readyForReplay } from './resend';
import { sendAgain } from './send-again';

const PAGE_ROWS = 500;
/** An endpoint gets its next page when fewer than this wait, so live events pass and a cancel has something to stop. */
const BUSY_ROWS = 250;
/** Each costs two statements. */
const PAGES_A_STEP = 20;
const WAIT_MS = { least: SECOND, most: 5 * MINUTE };

export interface ReplayOrder {
  appId: string;
  /** Null for all of the application's endpoints. */
  endpointId: string | null;
  endpointIds: string[];
  criteria: ReplayCriteria;
  currentTransform: boolean;
}

export interface ReplayProgress {
  /** Null when there were too many to count. */
  total: number | null;
  sent: number;
  /** How many endpoints were disabled or deleted before they had everything. */
  endpointsStopped: number;
  /** The endpoints that have more to come, in the order of their turns. */
  cursors: Record<string, Cursor>;
  /** Stored before it is acted on, so that a step that is repeated sends and counts the same deliveries. */
  picked: (Picked & { endpointId: string }) | null;
  pickedAt: number;
}

type ReplayJob = Job<ReplayOrder, ReplayProgress>;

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
  if (receiver) progress.sent += await send(picked, receiver, job);
  progress.picked = null;
  if (Object.keys(cursors).length === 0) return { progress };

  const busy = job.progress ? await selectBusyWithReplays(Object.keys(cursors), BUSY_ROWS) : [];
  const free = Object.keys(cursors).flatMap((id) => (busy.includes(id) ? [] : (byId.get(id) ?? [])));
  const now = Date.now();
  if (free.length === 0)
    return { progress, nextAt: now + Math.min(WAIT_MS.most, Math.max(WAIT_MS.least, (now - progress.pickedAt) / 4)) };
  await pickNext(kind, free, job.input.criteria, progress);
  // What is sent must bear a later time than `asOf`, which is how it is known to have been sent.
  return { progress, nextAt: Math.max(now, job.input.criteria.asOf + 1) };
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

/** Gives each endpoint a turn until one has something to send. */
async function pickNext(
  kind: ReplayKind,
  endpoints: Endpoint[],
  criteria: ReplayCriteria,
  progress: ReplayProgress,
): Promise<void> {
  progress.pickedAt = Date.now();
  for (const endpoint of endpoints.slice(0, PAGES_A_STEP)) {
    const cursor = progress.cursors[endpoint.id] as Cursor;
    const { next, ...picked } = await pickPage(kind, endpoint, criteria, cursor, PAGE_ROWS);
    delete progress.cursors[endpoint.id];
    if (next) progress.cursors[endpoint.id] = next;
    if (picked.deliveryIds.length + picked.messageIds.length > 0) {
      progress.picked = { ...picked, endpointId: endpoint.id };
      return;
    }
  }
}

async function send(
  { deliveryIds, messageIds }: Picked,
  endpoint: Endpoint,
  { id, input }: ReplayJob,
): Promise<number> {
  await readyForReplay(endpoint);
  const logged = deliveryIds.length ? await selectReplayable(deliveryIds) : [];
  await sendAgain(logged, endpoint, { id, asOf: input.criteria.asOf, currentTransform: input.currentTransform });
  const missed = messageIds.length ? await selectMessageHeads(messageIds) : [];
  await insertDeliveries(missed.map((message) => ({ ...newDelivery(message, endpoint), manual: true })));
  return logged.length + missed.length;
}
