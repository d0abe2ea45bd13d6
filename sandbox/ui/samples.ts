import { type JsonObject, textAt } from '../../src/platform/json';
import { DEMO_PROJECT, type Jira } from '../jira/jira';
import {
  issueCommented,
  issueCreated,
  issueEdited,
  issueTransitioned,
  lastIssueNumber,
  withIssueFields,
} from '../jira/sample-events';
import type { Sample } from './frame-data';

/** The event behind one of the frame's buttons. All but the first act on the demo project's newest issue. */
export function sampleEvent(jira: Jira, sample: Sample): JsonObject {
  const now = jira.platform.clock.now();
  const last = lastIssueNumber(jira);
  if (sample === 'create') return issueCreated(last + 1, now);
  const number = Math.max(last, 1);
  const known = jira.findIssue(`${DEMO_PROJECT.key}-${number}`)?.fields ?? {};
  const keeping = (event: JsonObject, ...ids: string[]): JsonObject =>
    withIssueFields(event, Object.fromEntries(Object.entries(known).filter(([id]) => ids.includes(id))));
  if (sample === 'transition') return keeping(issueTransitioned(number, now), 'created', 'summary');
  if (sample === 'comment')
    return keeping(issueCommented(number, now, 'A comment from the sandbox.'), 'created', 'summary', 'status');
  const edit = 1 + Number(textAt(known, 'summary')?.match(/^Edit (\d+)$/)?.[1] ?? 0);
  return keeping(issueEdited(number, now, edit), 'created', 'status');
}
