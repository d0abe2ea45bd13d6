import { NeedsAuthenticationError, route } from '@forge/api';
import { millisLeft } from '../../platform/budget';
import { isPassing } from '../../platform/faults';
import { callJira, JiraError } from '../../platform/jira';
import type { JiraIssue } from '../../platform/jira-search';
import { Refusal } from '../../platform/refusal';
import { SECOND, sleep } from '../../platform/time';

/** Those of Jira's own events, and the one that `restricted` goes by. */
export const USUAL_FIELDS = [
  ...['summary', 'issuetype', 'project', 'status', 'creator', 'reporter', 'assignee', 'created', 'updated'],
  'security',
];
const PAUSES_MS = [1 * SECOND, 3 * SECOND, 9 * SECOND];
/** Left for storing the event. */
const RESERVE_MS = 20 * SECOND;

const NO_CONSENT =
  "The user of this action's connection has not allowed Hookline to read issues for them. That user must open this action in the rule and allow access.";

/** Reads as the rule's user, so Jira leaves out what that user cannot see. Automation does not retry, so this does. */
export async function readIssueAsUser(key: string, moreFields: string[]): Promise<JiraIssue> {
  const path = route`/rest/api/3/issue/${key}?fields=${[...USUAL_FIELDS, ...moreFields].join(',')}`;
  for (let tries = 0; ; tries++) {
    try {
      return await callJira<JiraIssue>(path, { as: 'user' });
    } catch (error) {
      if (error instanceof NeedsAuthenticationError) throw new Refusal('forbidden', NO_CONSENT);
      if (!(error instanceof JiraError)) throw error;
      const pause = Math.max(PAUSES_MS[tries] ?? Infinity, error.retryAfterMs ?? 0);
      if (!isPassing(error) || pause > millisLeft() - RESERVE_MS) throw refusalFor(key, error);
      await sleep(pause);
    }
  }
}

function refusalFor(key: string, error: JiraError): Refusal {
  return error.status === 404
    ? new Refusal(
        'not_found',
        `The issue ${key} does not exist, or the user of this action's connection cannot see it.`,
      )
    : new Refusal('conflict', `The issue ${key} could not be read, so nothing was sent. ${error.message}`);
}
