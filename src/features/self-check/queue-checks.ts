import { urlProblem } from '../../endpoints/url-policy';
import { SECOND } from '../../platform/time';
import { insertJobs, selectJob } from '../../store/jobs';
import { type Check, passedIf } from './check';
import { echoJob } from './echo-job';
import { OWN_ADDRESS_REFUSED } from './network-checks';
import { followProbe, pushOrFail, TIMEOUT_SECONDS } from './probes';
import { NO_TABLES } from './scratch';
import { trialUrl } from './trial-event';

export const EVENT_CHECK: Check = {
  name: 'An event goes from the queue to a signed request',
  matters: "Every delivery takes this way. Inbound signatures too need a web trigger's body to arrive unchanged.",
  async run({ run }) {
    if (!run.hasTables) return NO_TABLES;
    return urlProblem(await trialUrl()) ? OWN_ADDRESS_REFUSED : followProbe({ runId: run.id, kind: 'event' });
  },
};

export const QUEUE_CHECKS: Check[] = [
  {
    name: 'The queue brings an event',
    matters: 'Every delivery waits this long. Without it, events wait for the five-minute trigger.',
    run: ({ run }) => followProbe({ runId: run.id, kind: 'prompt' }),
  },
  {
    name: 'The queue keeps a delay',
    matters: 'Retries and coalescing windows are timed this way.',
    run: ({ run }) => followProbe({ runId: run.id, kind: 'delayed' }),
  },
  {
    name: 'The queue brings an event again when asked',
    matters: "Workers go on this way when the queue's quota is spent.",
    run: ({ run }) => followProbe({ runId: run.id, kind: 'retried' }),
  },
  {
    name: 'A worker takes up new work',
    matters: 'Every delivery is made by one.',
    async run({ run }) {
      const id = `${run.id}_echo`;
      const job = await selectJob(id);
      if (!job) {
        await insertJobs(echoJob, [{ id, input: {} }]);
        return pushOrFail();
      }
      const ranAt = (job.progress as { ranAt: number } | null)?.ranAt;
      const seconds = Math.round(((ranAt ?? Date.now()) - job.createdAt) / SECOND);
      if (ranAt === undefined && seconds <= TIMEOUT_SECONDS) return null;
      return passedIf(seconds <= TIMEOUT_SECONDS, `A trial job ${ranAt ? 'ran' : 'had not run'} after ${seconds} s.`);
    },
  },
];
