import { route } from '@forge/api';
import { timeAt } from '../../../events/forge-events';
import { callJira, JiraError } from '../../../platform/jira';
import { fetchIssuesById, searchAllPages } from '../../../platform/jira-search';
import { textAt } from '../../../platform/json';
import { selectCreatedKeys } from '../sql/actions';
import { type Change, SETTLE_MS, SKEW_MS, tooManyToSearch } from './operation';

/** Set in the same request that creates the issue. */
export const ACTION_PROPERTY = 'hookline.action';

const KEYS_AT_ONCE = 100;
const MOST_KEYS = 5000;

/**
 * Jira's search lags behind writes, so it is trusted only to say where to start. Keys are given out in order and
 * fetching by key does not lag, so this walks the keys from there until, past all that search knows, a batch is empty.
 */
export async function findCreatedIssue(
  actionId: string,
  project: string,
  attemptedAt: number,
): Promise<Change | undefined> {
  const [from, to] = [attemptedAt - SKEW_MS, attemptedAt + SETTLE_MS + SKEW_MS];
  // The project is a checked key, with nothing in it to escape. An old issue that is moved in gets a new key, and
  // counts as updated.
  const lastBefore = await highestNumber(`project = "${project}" AND created < ${from} AND updated < ${from}`);
  const lastKnown = await highestNumber(`project = "${project}"`);
  for (let first = lastBefore + 1; first <= lastBefore + MOST_KEYS; first += KEYS_AT_ONCE) {
    const issueIdsOrKeys = Array.from({ length: KEYS_AT_ONCE }, (_, index) => `${project}-${first + index}`);
    const { issues, unreadable } = await fetchIssuesById(issueIdsOrKeys, ['created']);
    if (issues.length + unreadable.size === 0 && first > lastKnown) return undefined;
    const ofOtherActions = await selectCreatedKeys(issueIdsOrKeys);
    for (const { id, key, fields } of issues) {
      const created = timeAt(fields, 'created') ?? from;
      const isCandidate = created >= from && created <= to && !ofOtherActions.includes(key);
      if (isCandidate && (await actionBehind(id)) === actionId) return { issueId: id, issueKey: key };
    }
    // One that Jira could not read may be the one sought.
    for (const [id, fault] of unreadable) if ((await actionBehind(id)) === actionId) throw fault;
  }
  throw tooManyToSearch('issues');
}

async function highestNumber(condition: string): Promise<number> {
  const { issues } = await searchAllPages({ jql: `${condition} ORDER BY key DESC`, fields: ['key'], maxResults: 1 });
  return Number(issues[0]?.key.split('-').at(-1) ?? 0);
}

async function actionBehind(issueId: string): Promise<string | undefined> {
  try {
    return textAt(
      await callJira(route`/rest/api/3/issue/${issueId}/properties/${ACTION_PROPERTY}`),
      'value',
      'actionId',
    );
  } catch (error) {
    if (error instanceof JiraError && error.status === 404) return undefined;
    throw error;
  }
}
