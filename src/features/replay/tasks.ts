// Bulk replays as a person sees them: counted and started.

import { z } from 'zod';
import { countTasks } from '../../admin/sql';
import { runningLimit, startTask, type Task, type TaskKind } from '../../admin/tasks';
import { requireEnabled } from '../../delivery/route/resend';
import { retryNow } from '../../endpoints/retry-now';
import type { Endpoint } from '../../model/endpoint';
import { takesNothing } from '../../model/endpoint';
import type { Job } from '../../model/job';
import { Refusal } from '../../platform/refusal';
import { setAsideSchema } from '../../platform/set-aside';
import { isoTime } from '../../platform/time';
import { selectEndpointsOfApps } from '../../store/endpoints';
import { criteriaOf, REPLAY_KINDS, type ReplayInput, type ReplayKind } from './input';
import { replayJob } from './jobs';
import { countPicks, type ReplayCount } from './pick';
import type { ReplayOrder, ReplayProgress } from './types';

const MAX_RUNNING_TASKS = 100;

/** One endpoint, or without it every enabled endpoint of the application. */
export interface ReplayTarget {
  appId: string;
  endpoint?: Endpoint;
}

const dataSchema = z.object({
  appId: z.string(),
  endpointId: z.string().nullable().describe("Null for a replay to all of the application's endpoints."),
  since: z.iso.datetime(),
  until: z.iso.datetime(),
  currentTransform: z.boolean(),
  total: z.int().nullable().describe('Null until it is counted, and when there are too many to count.'),
  messagesSent: z.int().describe('Deliveries started so far.'),
  endpointsStopped: z.int().describe('Endpoints that were disabled or deleted before they had everything.'),
  error: z.string().nullable(),
  setAside: setAsideSchema.nullable().describe('Deliveries, or whole endpoints, that could not be replayed.'),
});

type ReplayData = z.output<typeof dataSchema>;

export const REPLAY_TASKS: TaskKind<ReplayData> = {
  names: REPLAY_KINDS,
  data: dataSchema,
  dataOf(job) {
    const { input, progress, error } = job as Job<ReplayOrder, ReplayProgress>;
    const { appId, endpointId, criteria, currentTransform } = input;
    return {
      appId,
      endpointId,
      since: isoTime(criteria.since),
      until: isoTime(criteria.until),
      currentTransform,
      total: progress?.total ?? null,
      messagesSent: progress?.sent ?? 0,
      endpointsStopped: progress?.endpointsStopped ?? 0,
      error,
      setAside: progress?.setAside ?? null,
    };
  },
};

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

export async function startReplay(
  kind: ReplayKind,
  target: ReplayTarget,
  input: ReplayInput,
): Promise<Task<ReplayData>> {
  const criteria = criteriaOf(kind, input);
  if (target.endpoint) requireEnabled(target.endpoint);
  const limit = runningLimit(REPLAY_TASKS, 'replays', MAX_RUNNING_TASKS);
  const own = { kinds: REPLAY_KINDS, status: 'running', appId: target.appId, endpointId: target.endpoint?.id } as const;
  // A target that has none may always start one, so that no key can take all the room.
  const count = async (): Promise<number> =>
    Math.min(await limit.count(), (await countTasks(own)) > 0 ? limit.most : limit.most - 1);
  const order: ReplayOrder = {
    appId: target.appId,
    endpointId: target.endpoint?.id ?? null,
    endpointIds: (await endpointsOf(kind, target)).map(({ id }) => id),
    criteria,
    currentTransform: input.currentTransform ?? false,
  };
  return startTask(REPLAY_TASKS, replayJob(kind), order, { ...limit, count });
}

/** Sends the endpoint's waiting retries now, and replays every failure in its log. Gives that replay. */
export async function sendUndelivered(endpoint: Endpoint): Promise<Task<ReplayData>> {
  requireEnabled(endpoint);
  await retryNow(endpoint);
  return startReplay('endpoint.recover', { appId: endpoint.appId, endpoint }, { since: 0 });
}
