import { readyForReplay } from '../../delivery/route/resend';
import { sendAgain, sendMissed } from '../../delivery/route/send-again';
import { selectBusyWithReplays, selectReplayable } from '../../delivery/route/sql/requeue';
import type { Endpoint } from '../../model/endpoint';
import { takesNothing } from '../../model/endpoint';
import type { Job, JobKind, JobStep } from '../../model/job';
import { chunk } from '../../platform/collections';
import { logFault } from '../../platform/log';
import { MINUTE, SECOND } from '../../platform/time';
import { rewrittenBytes, TOUCHED_BYTES } from '../../store/driver/bounded';
import { selectEndpointsById } from '../../store/endpoints';
import { type ReplayCriteria, selectMessageHeads, sliceRowsFor } from '../../store/log/replay-matches';
import type { ReplayKind } from './input';
import { type Cursor, countPicks, type Picked, pickPage } from './pick';

const PAGE_ROWS = 500;
/** An endpoint gets its next page when fewer than this wait, so live events pass and a cancel has something to stop. */
const BUSY_ROWS = 250;
/** Each costs up to three statements. */
const PAGES_A_STEP = 10;
/** Asked at once whether they are busy. */
const ENDPOINTS_A_LOOK = 50;
/** Large rows take a statement for every few, so a step starts only so much of its page. */
const REWRITTEN_A_STEP = 8 * TOUCHED_BYTES;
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
  progress.picked = null;
  if (receiver) {
    const { sent, rest } = await send(picked, receiver, job);
    progress.sent += sent;
    if (rest.deliveryIds.length + rest.messageIds.length > 0)
      return { progress: { ...progress, picked: { ...picked, ...rest } }, nextAt: Date.now() };
  }
  if (Object.keys(cursors).length === 0) return { progress };

  const waiting = Object.keys(cursors).flatMap((id) => byId.get(id) ?? []);
  const free = job.progress ? await firstFree(waiting) : waiting;
  const now = Date.now();
  if (free.length === 0)
    return { progress, nextAt: now + Math.min(WAIT_MS.most, Math.max(WAIT_MS.least, (now - progress.pickedAt) / 4)) };
  await pickNext(kind, free, job.input, progress);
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

/** Gives each endpoint a turn until one has something to send. */
async function pickNext(
  kind: ReplayKind,
  endpoints: Endpoint[],
  { appId, criteria }: ReplayOrder,
  progress: ReplayProgress,
): Promise<void> {
  progress.pickedAt = Date.now();
  const size = { limit: PAGE_ROWS, sliceRows: await sliceRowsFor(appId) };
  for (const endpoint of endpoints.slice(0, PAGES_A_STEP)) {
    const cursor = progress.cursors[endpoint.id] as Cursor;
    const { next, ...picked } = await pickPage(kind, endpoint, criteria, cursor, size);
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
): Promise<{ sent: number; rest: Picked }> {
  await readyForReplay(endpoint);
  const logged = deliveryIds.length ? await selectReplayable(deliveryIds) : [];
  const missed = messageIds.length ? await selectMessageHeads(messageIds) : [];
  const [again, laterDeliveries] = firstPart(deliveryIds, logged, (row) => row.textBytes);
  const [first, laterMessages] = firstPart(messageIds, missed, (message) => message.bytes);
  const started = await sendAgain(again, endpoint, {
    id,
    asOf: input.criteria.asOf,
    currentTransform: input.currentTransform,
  });
  const sent = started.length + (await sendMissed(first, endpoint));
  return { sent, rest: { deliveryIds: laterDeliveries, messageIds: laterMessages } };
}

/** In the order of `ids`, the rows that one step may rewrite, and the ids of the others. */
function firstPart<Row extends { id: string }>(
  ids: string[],
  rows: Row[],
  bytesOf: (row: Row) => number,
): [Row[], string[]] {
  const byId = new Map(rows.map((row) => [row.id, row]));
  const [first = [], ...others] = chunk(
    ids.flatMap((id) => byId.get(id) ?? []),
    { rows: Infinity, bytes: REWRITTEN_A_STEP, sizeOf: (row) => rewrittenBytes(bytesOf(row)) },
  );
  return [first, others.flat().map(({ id }) => id)];
}
