import type { Endpoint } from '../../model/endpoint';
import type { JobKind } from '../../model/job';
import { JIRA_APP_ID } from '../../model/message';
import { DAY } from '../../platform/time';
import { selectEndpointsOfApps } from '../../store/endpoints';
import { insertJobs } from '../../store/jobs';
import { advanceBackfill, type Backfill, hasWorkLeft, newBackfill } from './backfill';
import { deleteAllEntries, deleteGoneEntries, forgetJob } from './sql';

export const INDEX_JOB_ID = 'cascade.index';

/** Well past the 24 hours for which Forge may hold an event back. */
const GONE_KEPT_MS = 7 * DAY;

/** A disabled endpoint counts: it can be recovered. */
export function wantsCascade({ appId, status, options }: Endpoint): boolean {
  return options.cascadeDeletes && appId === JIRA_APP_ID && status !== 'deleted';
}

export async function selectOptedIn(): Promise<Endpoint[]> {
  return (await selectEndpointsOfApps([JIRA_APP_ID])).filter(wantsCascade);
}

/**
 * Lives as long as the index does: it fills it, tidies it daily, and removes it and itself once nobody opts in.
 * So a site that does not use the feature pays nothing for it, not even a daily statement.
 */
export const indexJob: JobKind<object, Backfill | null> = {
  name: 'cascade.index',
  jiraUse: 'cascade',
  isStanding: true,
  async step({ progress }) {
    if ((await selectOptedIn()).length === 0) {
      // The progress goes first: if someone opts in halfway through, the backfill must begin again.
      if (progress !== null || (await deleteAllEntries())) return { progress: null, nextAt: Date.now() };
      await forgetJob(INDEX_JOB_ID);
      return {};
    }
    if (!progress || hasWorkLeft(progress)) return advanceBackfill(progress ?? newBackfill(Date.now()));
    const hasMore = await deleteGoneEntries(Date.now() - GONE_KEPT_MS);
    return { progress, nextAt: Date.now() + (hasMore ? 0 : DAY) };
  },
};

/** Does nothing if the index is already kept. */
export function ensureIndex(): Promise<void> {
  return insertJobs(indexJob, [{ id: INDEX_JOB_ID, input: {} }]);
}
