import { resolveAppId } from '../../endpoints/applications';
import { eraseSecrets } from '../../endpoints/vault';
import type { JobKind } from '../../model/job';
import { JIRA_APP_ID } from '../../model/message';
import { isPassing } from '../../platform/faults';
import { logFault } from '../../platform/log';
import { wakeWorker } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { deleteApplicationRows, selectEndpointIdPage } from '../../store/applications';
import { selectEndpointsById } from '../../store/endpoints';
import { insertJobs } from '../../store/jobs';

/** Each has a few secrets to erase, and a step has 60 calls. */
const ENDPOINTS_A_STEP = 8;

interface Deletion {
  iterator: string | null;
  /** Endpoints whose secrets met a lasting fault. They are left until last, so that they hold up no other. */
  unerased?: string[];
  isListed?: boolean;
}

/** Deletes the rows again, in case the request was cut off or an endpoint was being created, and erases the secrets. */
export const deleteApplicationJob: JobKind<{ appId: string }, Deletion> = {
  name: 'application.delete',
  async step({ input: { appId }, progress }) {
    const unerased = progress?.unerased ?? [];
    if (progress?.isListed) {
      const others = unerased.slice(1);
      for (const endpoint of await selectEndpointsById(unerased.slice(0, 1))) await eraseSecrets(endpoint);
      return { progress: { ...progress, unerased: others }, nextAt: others.length > 0 ? Date.now() : undefined };
    }
    await deleteApplicationRows(appId);
    const page = await selectEndpointIdPage(appId, {
      limit: ENDPOINTS_A_STEP,
      iterator: progress?.iterator,
      order: 'ascending',
    });
    for (const endpoint of await selectEndpointsById(page.rows.map(({ id }) => id)))
      await eraseSecrets(endpoint).catch((error) =>
        isPassing(error) ? Promise.reject(error) : unerased.push(endpoint.id),
      );
    const isDone = page.done && unerased.length === 0;
    return {
      progress: { iterator: page.iterator, unerased, isListed: page.done },
      nextAt: isDone ? undefined : Date.now(),
    };
  },
};

/** Its endpoints go with it. Its messages stay in the log until retention removes them. */
export async function deleteApplication(idOrUid: string): Promise<void> {
  const appId = await resolveAppId(idOrUid);
  if (appId === JIRA_APP_ID) throw new Refusal('conflict', 'The built-in application cannot be deleted.');
  await insertJobs(deleteApplicationJob, [{ id: `delete:${appId}`, input: { appId } }]);
  // The job is the commit point. This only spares the caller the wait for it.
  await deleteApplicationRows(appId).catch((error) => logFault('deleting an application', error));
  await wakeWorker();
}
