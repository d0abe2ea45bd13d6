// Sees to it that a change to a note is followed by its maintenance, wherever the invocation that makes it is cut off.
import type { JobKind } from '../../model/job';
import { logFault } from '../../platform/log';
import { wakeWorker } from '../../platform/queue';
import { MINUTE } from '../../platform/time';
import { insertJobs } from '../../store/jobs';
import { requestMaintenance } from './maintenance';

export const backstopJob: JobKind<object, never> = {
  name: 'notes.backstop',
  async step() {
    await requestMaintenance();
    return {};
  },
};

/**
 * Asks, before a change, for maintenance after it. Asking that job itself would not do: a run for another note
 * could use the request up too early. The minute outlasts a resolver and a write that commits late.
 */
export function leaveBackstop(): Promise<void> {
  const dueAt = (Math.ceil(Date.now() / MINUTE) + 1) * MINUTE;
  return insertJobs(backstopJob, [{ id: `notes_backstop_${dueAt}`, input: {}, dueAt }]);
}

export async function withFollowUp<T>(change: () => Promise<T>): Promise<T> {
  await leaveBackstop();
  const result = await change();
  await requestMaintenance().catch((error) => logFault('following up a note', error));
  await wakeWorker();
  return result;
}
