import { ownEvent } from '../../events/own-event';
import { MAX_BODY_BYTES, type MessageHead, type NewMessage } from '../../model/message';
import { ISSUES_A_FETCH, type JiraIssue } from '../../platform/jira-search';
import type { JsonObject } from '../../platform/json';
import { wireBytes } from '../../platform/text';
import { isoTime } from '../../platform/time';
import type { Run, Schedule, Selection } from './types';

/** Leaves room for the schedule, the issues' ids and the names of omitted fields. */
const FIELD_BYTES = MAX_BODY_BYTES / 2;

interface FetchedPage {
  page: number;
  /** In the query's order, which a fetch does not keep. */
  ids: string[];
  issues: JiraIssue[];
}

export function pagesOf({ issueIds }: Selection): number {
  return Math.max(1, Math.ceil(issueIds.length / ISSUES_A_FETCH));
}

/** A run's first page, as routing sees it. */
export function digestHead(runId: string, onlyEndpointId: string | null): MessageHead {
  return ownEvent({ type: 'schedule.triggered', identity: [runId, 1], onlyEndpointId, data: {} });
}

export function digestPage(schedule: Schedule, run: Run, selection: Selection, fetched: FetchedPage): NewMessage {
  const { page, ids } = fetched;
  const byId = new Map(fetched.issues.map((issue) => [issue.id, issue]));
  const missingIssueIds = ids.filter((id) => !byId.has(id));
  const message = ownEvent({
    type: 'schedule.triggered',
    identity: [run.id, page],
    occurredAt: run.scheduledFor,
    onlyEndpointId: schedule.endpointId,
    data: {
      ...describeRun(schedule, run),
      skippedSince: run.skippedSince && isoTime(run.skippedSince),
      total: selection.issueIds.length,
      truncated: selection.truncated,
      page,
      pages: pagesOf(selection),
      issues: withinSize(ids.flatMap((id) => byId.get(id) ?? [])),
      missingIssueIds: missingIssueIds.length > 0 ? missingIssueIds : undefined,
    },
  });
  return { ...message, tiebreak: page };
}

export function failureEvent(schedule: Schedule, run: Run, cause: string): NewMessage {
  return ownEvent({ type: 'schedule.failed', identity: [run.id], data: { ...describeRun(schedule, run), cause } });
}

function describeRun({ id, name, cron, timeZone, jql }: Schedule, run: Run): JsonObject {
  return {
    schedule: { id, name, cron, timeZone, jql },
    runId: run.id,
    scheduledFor: isoTime(run.scheduledFor),
    manual: run.manual,
  };
}

/** Leaves out the largest values until the page fits, and names them on their issues. */
function withinSize(issues: JiraIssue[]): JsonObject[] {
  const values = issues
    .flatMap(({ id, fields = {} }) => Object.entries(fields).map((field) => ({ id, field, bytes: wireBytes(field) })))
    .sort((a, b) => b.bytes - a.bytes);
  let excess = values.reduce((sum, { bytes }) => sum + bytes, -FIELD_BYTES);
  const omitted: typeof values = [];
  for (const value of values) {
    if (excess <= 0) break;
    omitted.push(value);
    excess -= value.bytes - wireBytes(value.field[0]);
  }
  return issues.map(({ id, key, fields = {} }) => {
    const names = omitted.flatMap((value) => (value.id === id ? [value.field[0]] : []));
    const kept = Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
    return { id, key, fields: kept, omittedFields: names.length > 0 ? names : undefined };
  });
}
