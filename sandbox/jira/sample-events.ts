import type { JsonObject } from '../../src/platform/json';
import { DEMO_PROJECT, type Jira } from './jira';
import { DEVELOPER } from './people';

// Product events in the shapes that Forge documents and live apps report, for the demo, the tests and the benchmarks.

export function jiraTime(epochMs: number): string {
  return new Date(epochMs).toISOString().replace('Z', '+0000');
}

/** 0 while the project has no issue. */
export function lastIssueNumber(jira: Jira, project = DEMO_PROJECT): number {
  return jira.issues.all().reduce((most, { key }) => {
    const [projectKey, number] = key.split('-');
    return projectKey === project.key ? Math.max(most, Number(number) || 0) : most;
  }, 0);
}

export function sampleIssue(number: number, at: number, fields: JsonObject = {}): JsonObject {
  const person = { accountId: DEVELOPER };
  return {
    id: String(10_000 + number),
    key: `${DEMO_PROJECT.key}-${number}`,
    fields: {
      summary: `Sample issue ${number}`,
      issuetype: { id: '10001', name: 'Task' },
      project: DEMO_PROJECT,
      status: { id: '10000', name: 'To Do' },
      creator: person,
      reporter: person,
      assignee: null,
      created: jiraTime(at),
      updated: jiraTime(at),
      ...fields,
    },
  };
}

export function productEvent(eventType: string, at: number, fields: JsonObject): JsonObject {
  return { eventType, timestamp: String(at), selfGenerated: false, atlassianId: DEVELOPER, ...fields };
}

export function issueCreated(number: number, at: number, fields?: JsonObject): JsonObject {
  return productEvent('avi:jira:created:issue', at, { issue: sampleIssue(number, at, fields) });
}

export function issueDeleted(number: number, at: number): JsonObject {
  return productEvent('avi:jira:deleted:issue', at, { issue: sampleIssue(number, at) });
}

/** The issue's nth edit, which renames it. */
export function issueEdited(number: number, at: number, edit: number, fields: JsonObject = {}): JsonObject {
  const item = {
    field: 'summary',
    fieldtype: 'jira',
    fieldId: 'summary',
    from: null,
    fromString: `Edit ${edit - 1}`,
    to: null,
    toString: `Edit ${edit}`,
  };
  return productEvent('avi:jira:updated:issue', at, {
    issue: sampleIssue(number, at, { summary: `Edit ${edit}`, ...fields }),
    changelog: { id: String(at * 1000 + (edit % 1000)), items: [item] },
  });
}

export function issueTransitioned(number: number, at: number): JsonObject {
  const item = {
    field: 'status',
    fieldtype: 'jira',
    fieldId: 'status',
    from: '10000',
    fromString: 'To Do',
    to: '3',
    toString: 'In Progress',
  };
  return productEvent('avi:jira:updated:issue', at, {
    issue: sampleIssue(number, at, { status: { id: '3', name: 'In Progress' } }),
    changelog: { id: String(at * 1000), items: [item] },
  });
}

/** Forge sends this both for a new comment and, with a later `at`, for an edited one. */
export function issueCommented(number: number, at: number, text: string, createdAt = at): JsonObject {
  const body = { type: 'doc', version: 1, content: [{ type: 'paragraph', content: [{ type: 'text', text }] }] };
  const comment = {
    id: String(createdAt),
    author: { accountId: DEVELOPER },
    body,
    created: jiraTime(createdAt),
    updated: jiraTime(at),
    jsdPublic: true,
  };
  return productEvent('avi:jira:commented:issue', at, { issue: sampleIssue(number, at), comment });
}

/** Comes beside `issueCommented`, for an edit as for a new comment. */
export function commentMentioned(commented: JsonObject, accountId: string): JsonObject {
  return { ...commented, eventType: 'avi:jira:mentioned:comment', mentionedAccountIds: [accountId] };
}

export function fileAttached(number: number, at: number, fileName: string): JsonObject {
  const attachment = {
    id: String(at),
    issueId: String(10_000 + number),
    projectId: DEMO_PROJECT.id,
    fileName,
    createDate: new Date(at).toISOString().replace('T', ' ').replace('Z', ''),
    size: '18220',
    mimeType: 'text/plain',
    author: { accountId: DEVELOPER },
  };
  return productEvent('avi:jira:created:attachment', at, { attachment });
}

export function issuesLinked(source: number, destination: number, at: number): JsonObject {
  return productEvent('avi:jira:created:issuelink', at, {
    id: String(at),
    sourceIssueId: String(10_000 + source),
    destinationIssueId: String(10_000 + destination),
    sourceProjectId: DEMO_PROJECT.id,
    destinationProjectId: DEMO_PROJECT.id,
    issueLinkType: { id: '10000', name: 'Blocks', inward: 'is blocked by', outward: 'blocks' },
  });
}

export function sprintStarted(number: number, at: number): JsonObject {
  const sprint = { id: String(number), name: `Sprint ${number}`, state: 'active', originBoardId: '4' };
  return productEvent('avi:jira-software:started:sprint', at, { sprint });
}

/** An account keeps its id however often it is added and removed. */
export function userEvent(verb: 'created' | 'deleted', accountId: string, at: number): JsonObject {
  return productEvent(`avi:jira:${verb}:user`, at, { user: { accountId } });
}

/** The event with other values for some of its issue's fields. */
export function withIssueFields(event: JsonObject, fields: JsonObject): JsonObject {
  const issue = event.issue as { fields: JsonObject };
  return { ...event, issue: { ...issue, fields: { ...issue.fields, ...fields } } };
}
