import { getAppContext } from '@forge/api';
import { isPassing } from '../../platform/faults';
import { derivedId } from '../../platform/ids';
import { JiraError } from '../../platform/jira';
import { asksToWait } from '../../platform/jira-backoff';
import { mailAbout } from '../../platform/jira-mail';
import { browsableIssues } from '../../platform/jira-permissions';
import { searchAllPages } from '../../platform/jira-search';
import { claimKey, withKvs } from '../../platform/kvs';
import { describeError, logFault } from '../../platform/log';
import { clip } from '../../platform/text';
import { selectSiteUrl } from '../../store/site';
import { composeMail } from './mail-text';
import type { Alert } from './types';

/** Jira refuses a search with no condition. */
const NEWEST_ISSUES = { jql: 'created >= "1971-01-01" ORDER BY created DESC', maxResults: 500 };
/** Longer than a job is tried for. */
const SENT_KEPT_HOURS = 72;
const REFUSAL_KEY = 'alert-mail-refusal';

const isRefusal = (error: unknown): error is JiraError => error instanceof JiraError && !isPassing(error);

async function newestIssueIds(): Promise<string[]> {
  return (await searchAllPages(NEWEST_ISSUES)).issues.map(({ id }) => id);
}

async function firstSeenBy(accountId: string, issueIds: string[]): Promise<string | undefined> {
  // Jira may not let an app ask. The mail is then tried, and Jira itself holds it back from one who may not see.
  const [id] = await browsableIssues(issueIds, accountId).catch((error) =>
    isRefusal(error) ? issueIds : Promise.reject(error),
  );
  return id;
}

/** By account, an issue that a mail to it can be about. Someone who sees none is left out. */
export async function findIssuesFor(accountIds: string[]): Promise<Map<string, string>> {
  const ids = accountIds.length ? await newestIssueIds() : [];
  const found = new Map<string, string>();
  if (ids.length === 0) return found;
  const look = async (accountId: string): Promise<void> => {
    const id = await firstSeenBy(accountId, ids);
    if (id) found.set(accountId, id);
  };
  await Promise.all(accountIds.map(look));
  return found;
}

/** Why Jira turned down a mail of the last round, as when the site's outgoing mail is off. */
export async function lastRefusal(): Promise<string | null> {
  return (await withKvs((store) => store.get<string>(REFUSAL_KEY))) || null;
}

export interface Letter {
  accountId: string;
  alerts: Alert[];
  /** A step can be repeated, so a letter to the same person with the same identity is sent once. */
  identity: unknown;
}

/** Gives the accounts that have their mail. A passing fault is thrown, once the others have had their turn. */
export async function sendLetters(letters: Letter[]): Promise<string[]> {
  const issueIds = letters.length ? await newestIssueIds() : [];
  if (issueIds.length === 0) return [];
  const { appAri, environmentAri } = getAppContext();
  const pageUrl = `${await selectSiteUrl()}/jira/settings/apps/${appAri.appId}/${environmentAri.environmentId}`;
  const reached: string[] = [];
  let refusal: string | null = null;
  let passing: unknown;
  for (const { accountId, alerts, identity } of letters) {
    const sentKey = `mailed:${derivedId('alert', accountId, identity)}`;
    try {
      const issueId = await firstSeenBy(accountId, issueIds);
      if (!issueId) continue;
      if (!(await withKvs((store) => store.get(sentKey)))) {
        await mailAbout(issueId, accountId, composeMail(alerts, pageUrl));
        // Throwing here would have it sent again.
        await claimKey(sentKey, SENT_KEPT_HOURS).catch((error) => logFault('noting a mail as sent', error));
      }
      reached.push(accountId);
    } catch (error) {
      if (asksToWait(error)) throw error;
      if (isPassing(error)) passing = error;
      else refusal = clip(describeError(error), 300);
    }
  }
  if (passing) throw passing;
  if (refusal !== (await lastRefusal())) await withKvs((store) => store.set(REFUSAL_KEY, refusal ?? ''));
  return reached;
}
