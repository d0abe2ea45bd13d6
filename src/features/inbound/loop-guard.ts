// What an action changes in Jira goes out as events, which an endpoint may lead back to a source. Such a loop either
// begets new things, and so shows as a chain, or keeps changing one issue.
import { JIRA_APP_ID } from '../../model/message';
import { unique } from '../../platform/collections';
import { DAY, HOUR } from '../../platform/time';
import { selectMessage } from '../../store/log/log';
import { countActionsOnIssue, selectGreatestDepth } from './sql/actions';

const MOST_DEPTH = 5;
const MOST_ON_ONE_ISSUE_AN_HOUR = 50;
const MOST_NAMES = 100;
const OWN_WEBHOOK_ID = /^msg_[0-9a-f]{32}$/;
const ACTION_IDS = /act_[0-9a-f]{32}/g;
const ISSUE_KEYS = /\b[A-Z][A-Z0-9_]{0,49}-\d{1,12}\b/g;

/**
 * One more than the deepest action of the last day that the request follows from: one that it names, or whose new
 * issue it names. A request that Hookline itself delivered is also judged by the event behind it.
 */
export async function depthOf(payload: string, webhookId: string): Promise<number> {
  const event = OWN_WEBHOOK_ID.test(webhookId) ? await selectMessage(JIRA_APP_ID, [webhookId]) : undefined;
  const text = `${event?.payload ?? ''} ${payload}`;
  const named = (pattern: RegExp): string[] => unique(text.match(pattern) ?? []).slice(0, MOST_NAMES);
  const [ids, issueKeys] = [named(ACTION_IDS), named(ISSUE_KEYS)];
  return 1 + (ids.length + issueKeys.length > 0 ? await selectGreatestDepth(ids, issueKeys, Date.now() - DAY) : 0);
}

/** Why an action looks like a turn of a loop, if it does. */
export async function loopWarning(depth: number, issueKey?: string): Promise<string | undefined> {
  if (depth > MOST_DEPTH)
    return `This may be a loop: it follows from a chain of ${depth - 1} actions, each caused by the one before.`;
  const count = issueKey ? await countActionsOnIssue(issueKey, Date.now() - HOUR, MOST_ON_ONE_ISSUE_AN_HOUR) : 0;
  if (count >= MOST_ON_ONE_ISSUE_AN_HOUR)
    return `This may be a loop: ${count} actions changed ${issueKey} within an hour.`;
  return undefined;
}
