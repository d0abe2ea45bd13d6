import { type JsonObject, textAt } from '../../src/platform/json';
import { DEMO_PROJECT, type Jira } from '../jira/jira';
import { issueCommented, issueCreated, issueEdited, issueTransitioned, lastIssueNumber } from '../jira/sample-events';
import type { Sample } from './frame-data';

/** The event behind one of the frame's buttons. All but the first act on the demo project's newest issue. */
export function sampleEvent(jira: Jira, sample: Sample): JsonObject {
  const now = jira.platform.clock.now();
  const last = lastIssueNumber(jira);
  if (sample === 'create') return issueCreated(last + 1, now);
  const number = Math.max(last, 1);
  if (sample === 'transition') return issueTransitioned(number, now);
  if (sample === 'comment') return issueCommented(number, now, 'A comment from the sandbox.');
  const summary = textAt(jira.findIssue(`${DEMO_PROJECT.key}-${number}`), 'fields', 'summary');
  return issueEdited(number, now, 1 + Number(summary?.match(/^Edit (\d+)$/)?.[1] ?? 0));
}
