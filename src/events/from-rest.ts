// What Jira's REST API gives, cut down to what a Forge event holds. Names and mail addresses are left behind.
import type { JiraIssue } from '../platform/jira-search';
import { isObject, type JsonObject } from '../platform/json';

const PERSON = ['accountId'];

/** By field, the members that are kept of its value. */
const ISSUE_FIELDS: Record<string, string[]> = {
  summary: [],
  issuetype: ['id', 'name', 'subtask'],
  project: ['id', 'key', 'name', 'projectTypeKey'],
  status: ['id', 'name', 'statusCategory'],
  creator: PERSON,
  reporter: PERSON,
  assignee: PERSON,
  created: [],
  updated: [],
};

const COMMENT_FIELDS: Record<string, string[]> = {
  id: [],
  author: PERSON,
  updateAuthor: PERSON,
  body: [],
  created: [],
  updated: [],
  visibility: [],
  jsdPublic: [],
};

export const EVENT_ISSUE_FIELDS = Object.keys(ISSUE_FIELDS);

export function issueAsInEvent({ id, key, fields = {} }: JiraIssue): JsonObject {
  return { id, key, fields: narrowed(fields, ISSUE_FIELDS) };
}

export function commentAsInEvent(comment: JsonObject): JsonObject {
  return narrowed(comment, COMMENT_FIELDS);
}

function narrowed(source: JsonObject, kept: Record<string, string[]>): JsonObject {
  const present = Object.entries(kept).filter(([name]) => source[name] !== undefined);
  return Object.fromEntries(
    present.map(([name, members]) => {
      const value = source[name];
      const isWhole = members.length === 0 || !isObject(value);
      return [name, isWhole ? value : Object.fromEntries(members.map((member) => [member, value[member]]))];
    }),
  );
}
