// Bulk replays as a person sees them: counted, started, followed and canceled.

import { z } from 'zod';
import { fromItem, keyByCreation } from '../../api/item-iterator';
import { requireEnabled } from '../../delivery/resend';
import { retryNow } from '../../endpoints/retry-now';
import type { Endpoint } from '../../model/endpoint';
import { takesNothing } from '../../model/endpoint';
import type { Job } from '../../model/job';
import { randomId } from '../../platform/ids';
import { wakeWorker } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { isoTime } from '../../platform/time';
import { selectEndpointsOfApps } from '../../store/endpoints';
import { cancelJobs, insertJobs } from '../../store/jobs';
import type { Page, PageRequest } from '../../store/paging';
import { criteriaOf, REPLAY_KINDS, type ReplayInput, type ReplayKind } from './input';
import { type ReplayOrder, type ReplayProgress, replayJob } from './jobs';
import { countPicks, type ReplayCount } from './pick';
import { countTasks, selectTaskPage } from './sql';

const MAX_RUNNING_TASKS = 100;

/** One endpoint, or without it every enabled endpoint of the application. */
export interface ReplayTarget {
  appId: string;
  endpoint?: Endpoint;
}

/** Only the tasks of this application or endpoint; with neither, all. */
export interface TaskScope {
  appId?: string;
  endpointId?: string;
}

export const taskSchema = z
  .object({
    id: z.string(),
    status: z.enum(['running', 'finished', 'failed', 'canceled']),
    task: z.enum(REPLAY_KINDS),
    data: z.object({
      appId: z.string(),
      endpointId: z.string().nullable().describe("Null for a replay to all of the application's endpoints."),
      since: z.iso.datetime(),
      until: z.iso.datetime(),
      currentTransform: z.boolean(),
      total: z.int().nullable().describe('Null until it is counted, and when there are too many to count.'),
      messagesSent: z.int().describe('Deliveries started so far.'),
      endpointsStopped: z.int().describe('Endpoints that were disabled or deleted before they had everything.'),
      error: z.string().nullable(),
    }),
    createdAt: z.iso.datetime(),
    updatedAt: z.iso.datetime(),
  })
  .meta({ id: 'BackgroundTaskOut' });

export type Task = z.output<typeof taskSchema>;

export const taskFilterInput = z.object({
  status: taskSchema.shape.status.optional(),
  task: z.string().max(64).optional(),
});

export function toTask(job: Job): Task {
  const { id, status, kind, input, progress, error, createdAt, updatedAt } = job as Job<ReplayOrder, ReplayProgress>;
  const { appId, endpointId, criteria, currentTransform } = input;
  return {
    id,
    status,
    task: kind as ReplayKind,
    data: {
      appId,
      endpointId,
      since: isoTime(criteria.since),
      until: isoTime(criteria.until),
      currentTransform,
      total: progress?.total ?? null,
      messagesSent: progress?.sent ?? 0,
      endpointsStopped: progress?.endpointsStopped ?? 0,
      error,
    },
    createdAt: isoTime(createdAt),
    updatedAt: isoTime(updatedAt),
  };
}

async function endpointsOf(kind: ReplayKind, { appId, endpoint }: ReplayTarget): Promise<Endpoint[]> {
  if (endpoint) return [endpoint];
  if (kind === 'endpoint.replay') throw new Refusal('invalid', 'Choose the endpoint whose missed events to send.');
  return (await selectEndpointsOfApps([appId])).filter((each) => !takesNothing(each));
}

/** Start the replay with the `until` that this gives, and events that come meanwhile are not added to it. */
export async function countReplay(
  kind: ReplayKind,
  target: ReplayTarget,
  input: ReplayInput,
): Promise<ReplayCount & { until: string }> {
  const criteria = criteriaOf(kind, input);
  return { ...(await countPicks(kind, await endpointsOf(kind, target), criteria)), until: isoTime(criteria.until) };
}

/** `toTask` gives the job in the shape that people see. */
export async function startReplay(kind: ReplayKind, target: ReplayTarget, input: ReplayInput): Promise<Job> {
  const criteria = criteriaOf(kind, input);
  if (target.endpoint) requireEnabled(target.endpoint);
  const running = { kinds: REPLAY_KINDS, status: 'running' } as const;
  const own = { ...running, appId: target.appId, endpointId: target.endpoint?.id };
  // A target that has none may always start one, so that no key can take all the room.
  if ((await countTasks(running)) >= MAX_RUNNING_TASKS && (await countTasks(own)) > 0)
    throw new Refusal('conflict', `${MAX_RUNNING_TASKS} replays are running. Wait for one to end, or cancel one.`);
  const order: ReplayOrder = {
    appId: target.appId,
    endpointId: target.endpoint?.id ?? null,
    endpointIds: (await endpointsOf(kind, target)).map(({ id }) => id),
    criteria,
    currentTransform: input.currentTransform ?? false,
  };
  const id = randomId('qtask');
  await insertJobs(replayJob(kind), [{ id, input: order }]);
  await wakeWorker();
  const now = Date.now();
  return { id, kind, status: 'running', input: order, progress: null, error: null, createdAt: now, updatedAt: now };
}

/** Sends the endpoint's waiting retries now, and replays every failure in its log. Gives that replay. */
export async function sendUndelivered(endpoint: Endpoint): Promise<Job> {
  requireEnabled(endpoint);
  await retryNow(endpoint);
  return startReplay('endpoint.recover', { appId: endpoint.appId, endpoint }, { since: 0 });
}

export async function listTasks(
  scope: TaskScope,
  { status, task, ...request }: z.output<typeof taskFilterInput> & PageRequest,
): Promise<Page<Task>> {
  const kinds = REPLAY_KINDS.filter((kind) => kind === (task ?? kind));
  const from = await fromItem(request, async (id) =>
    keyByCreation((await selectTaskPage({ ...scope, kinds, id }, { limit: 1 })).rows[0]),
  );
  const page = await selectTaskPage({ ...scope, kinds, status }, from);
  return { ...page, rows: page.rows.map(toTask) };
}

export async function getTask(scope: TaskScope, id: string): Promise<Task> {
  const [job] = (await selectTaskPage({ ...scope, kinds: REPLAY_KINDS, id }, { limit: 1 })).rows;
  if (!job) throw new Refusal('not_found', 'There is no such task.');
  return toTask(job);
}

/** Deliveries that it has already started are still sent. A task that has ended stays as it is. */
export async function cancelTask(scope: TaskScope, id: string): Promise<Task> {
  await cancelJobs([(await getTask(scope, id)).id]);
  return getTask(scope, id);
}
