import { getAppContext } from '@forge/api';
import { isPassing } from '../../platform/faults';
import { derivedId } from '../../platform/ids';
import { asksToWait } from '../../platform/jira-backoff';
import { mailAbout } from '../../platform/jira-mail';
import { claimKey, withKvs } from '../../platform/kvs';
import { describeError, logFault } from '../../platform/log';
import { clip } from '../../platform/text';
import { selectSiteUrl } from '../../store/site';
import { IssueFinder } from './issue-finder';
import { composeMail } from './mail-text';
import type { Alert } from './types';

/** Longer than a job is tried for. */
const SENT_KEPT_HOURS = 72;
const REFUSAL_KEY = 'alert-mail-refusal';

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
  const finder = new IssueFinder();
  if (letters.length === 0 || !(await finder.hasAnyIssue())) return [];
  const { appAri, environmentAri } = getAppContext();
  const pageUrl = `${await selectSiteUrl()}/jira/settings/apps/${appAri.appId}/${environmentAri.environmentId}`;
  const reached: string[] = [];
  let refusal: string | null = null;
  let passing: unknown;
  for (const { accountId, alerts, identity } of letters) {
    const sentKey = `mailed:${derivedId('alert', accountId, identity)}`;
    try {
      const issueId = await finder.issueFor(accountId);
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
