import { type JsonObject, textAt } from '../../src/platform/json';
import { DEMO_PROJECT, type Jira } from '../jira/jira';
import { issueCommented, issueCreated, issueEdited, issueTransitioned } from '../jira/sample-events';
import type { Sample } from './frame-data';

/** 0 while the demo project has no issue. */
export function lastSampleNumber(jira: Jira): number {
  return jira.issues.all().reduce((most, { key }) => {
    const [project, number] = key.split('-');
    return project === DEMO_PROJECT.key ? Math.max(most, Number(number) || 0) : most;
  }, 0);
}

/** The event behind one of the frame's buttons. All but the first act on the demo project's newest issue. */
export function sampleEvent(jira: Jira, sample: Sample): JsonObject {
  const now = jira.platform.clock.now();
  const last = lastSampleNumber(jira);
  if (sample === 'create') return issueCreated(last + 1, now);
  const number = Math.max(last, 1);
  if (sample === 'transition') return issueTransitioned(number, now);
  if (sample === 'comment') return issueCommented(number, now, 'A comment from the sandbox.');
  const summary = textAt(jira.findIssue(`${DEMO_PROJECT.key}-${number}`), 'fields', 'summary');
  return issueEdited(number, now, 1 + Number(summary?.match(/^Edit (\d+)$/)?.[1] ?? 0));
}
