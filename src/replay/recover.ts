import type { Endpoint } from '../model/endpoint';
import type { Job, JobKind } from '../model/job';
import { unique } from '../platform/collections';
import { randomId } from '../platform/ids';
import { wakeWorker } from '../platform/queue';
import { selectEndpointsById } from '../store/endpoints';
import { insertJobs } from '../store/jobs';
import { type ReplayFilter, selectReplayPage } from '../store/log';
import { requeueDeliveries } from '../store/requeue';
import { readyForReplay } from './resend';

const PAGE_ROWS = 1000;

interface Progress {
  iterator: string | null;
  requeued: number;
}

/** Goes through the log by key, a page a step, so that it resumes with no gap wherever it is cut off. */
export const recoverJob: JobKind<ReplayFilter, Progress> = {
  name: 'endpoint.recover',
  async step({ input, progress, createdAt }) {
    const [endpoint] = await selectEndpointsById([input.endpointId]);
    if (!endpoint || endpoint.status === 'deleted') return {};
    const page = await selectReplayPage(input, { limit: PAGE_ROWS, iterator: progress?.iterator });
    const ids = unique(page.rows.map((row) => row.carrierId ?? row.id));
    const requeued = ids.length ? await requeueDeliveries(ids, input.states, endpoint, createdAt) : 0;
    return {
      progress: { iterator: page.iterator, requeued: (progress?.requeued ?? 0) + requeued },
      nextAt: page.done ? undefined : Date.now(),
    };
  },
};

/** Starts sending again every delivery that failed, of the events received between the two times. */
export async function recoverFailures(
  endpoint: Endpoint,
  since: number,
  until = Date.now(),
): Promise<Pick<Job, 'id' | 'kind' | 'status' | 'updatedAt'>> {
  await readyForReplay(endpoint);
  const id = randomId('qtask');
  await insertJobs(recoverJob, [{ id, input: { endpointId: endpoint.id, since, until, states: ['failed'] } }]);
  await wakeWorker();
  return { id, kind: recoverJob.name, status: 'running', updatedAt: Date.now() };
}
