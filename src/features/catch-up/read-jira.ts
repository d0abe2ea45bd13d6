// What Jira says has happened in a period. A search gives each issue's recent changes and some of its comments.
import { type Route, route } from '@forge/api';
import { timeAt } from '../../events/forge-events';
import { commentAsInEvent, EVENT_ISSUE_FIELDS, issueAsInEvent } from '../../events/from-rest';
import { recoveredIdOf } from '../../events/recovered-id';
import { chunk, unique } from '../../platform/collections';
import { callJira, JiraError } from '../../platform/jira';
import { jqlTimeBound, type ScanCursor, scanIssues } from '../../platform/jira-scan';
import type { JiraIssue } from '../../platform/jira-search';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../../platform/json';
import { SECOND } from '../../platform/time';
import type { IssueNames, Occurrence, Period } from './types';

const PAGE_SIZE = 100;
const PROJECTS_A_REQUEST = 50;
/** A step leaves the rest of its page to the next once it has read for this long, or spent this many points. */
const STEP = { ms: 25 * SECOND, points: 5000 };

export interface IssuePage {
  occurrences: Occurrence[];
  /** The issues that were read, when there are others left on this page. */
  doneIds?: string[];
  next?: ScanCursor;
}

/** Counts the quota points of what it reads, so that they are known after a fault too. */
export class JiraReader {
  points = 0;

  async readPage(period: Period, cursor: ScanCursor, doneBefore: string[]): Promise<IssuePage> {
    const stopAt = Date.now() + STEP.ms;
    // There is no upper bound on `updated`: an issue that changed in the period may have changed again since.
    const condition = `${jqlTimeBound('updated', '>=', period.since)} AND ${jqlTimeBound('created', '<=', period.until)}`;
    const fields = [...EVENT_ISSUE_FIELDS, 'comment'];
    const { issues, next } = await scanIssues(
      { condition, fields, expand: 'changelog', maxResults: PAGE_SIZE },
      cursor,
    );
    this.points += issues.reduce((sum, issue) => sum + 1 + shownChanges(issue).length + shownComments(issue).length, 1);
    const mostPoints = this.points + STEP.points;
    const occurrences: Occurrence[] = [];
    const doneIds = [...doneBefore];
    for (const issue of issues.filter(({ id }) => !doneBefore.includes(id))) {
      const isSpent = Date.now() > stopAt || this.points > mostPoints;
      if (isSpent && doneIds.length > doneBefore.length) return { occurrences, doneIds };
      occurrences.push(...(await this.#readIssue(issue, period)));
      doneIds.push(issue.id);
    }
    return { occurrences, next };
  }

  /** By project id. A project's new key renames its issues, and their changelogs do not say so. */
  async readProjectKeys(projectIds: string[]): Promise<Map<string, string[]>> {
    const keys = new Map<string, string[]>();
    for (const ids of chunk(projectIds, { rows: PROJECTS_A_REQUEST })) {
      const query = new URLSearchParams([['expand', 'projectKeys'], ...ids.map((id) => ['id', id])] as [
        string,
        string,
      ][]);
      const { values } = await callJira<{ values: { id: string; projectKeys?: string[] }[] }>(
        route`/rest/api/3/project/search?${query}`,
      );
      this.points += 1 + values.length;
      for (const { id, projectKeys = [] } of values) keys.set(id, projectKeys);
    }
    return keys;
  }

  async #readIssue(issue: JiraIssue, period: Period): Promise<Occurrence[]> {
    try {
      const all = occurrencesOf(issue, await this.#readChanges(issue, period.since), await this.#readComments(issue));
      return all.filter(({ at }) => at >= period.since && at <= period.until);
    } catch (error) {
      // It was deleted after the search.
      if (error instanceof JiraError && error.status === 404) return [];
      throw error;
    }
  }

  /** The changelog's own pages go from the oldest, so they are read from the end. */
  async #readChanges(issue: JiraIssue, since: number): Promise<JsonObject[]> {
    const changes = shownChanges(issue);
    const reachesBack = (): boolean => changes.some((change) => (timeAt(change, 'created') ?? 0) < since);
    for (let end = Number(valueAt(issue, 'changelog', 'total')) - changes.length; end > 0 && !reachesBack(); ) {
      const [startAt, most] = [Math.max(0, end - PAGE_SIZE), Math.min(end, PAGE_SIZE)];
      const path = route`/rest/api/3/issue/${issue.id}/changelog?startAt=${startAt}&maxResults=${most}`;
      changes.push(...(await this.#readList(path, 'values')).items);
      end = startAt;
    }
    return changes;
  }

  /** All of them, since an old one may have been edited. */
  async #readComments(issue: JiraIssue): Promise<JsonObject[]> {
    const shown = shownComments(issue);
    if (!(Number(valueAt(issue.fields, 'comment', 'total')) > shown.length)) return shown;
    const comments: JsonObject[] = [];
    for (;;) {
      const path = route`/rest/api/3/issue/${issue.id}/comment?startAt=${comments.length}&maxResults=${PAGE_SIZE}`;
      const { items, total } = await this.#readList(path, 'comments');
      comments.push(...items);
      if (items.length === 0 || comments.length >= total) return comments;
    }
  }

  async #readList(path: Route, member: string): Promise<{ items: JsonObject[]; total: number }> {
    const page = await callJira<{ total: number }>(path);
    const items = listAt(page, member).filter(isObject);
    this.points += 1 + items.length;
    return { items, total: page.total };
  }
}

const shownChanges = (issue: JiraIssue): JsonObject[] => listAt(issue, 'changelog', 'histories').filter(isObject);
const shownComments = ({ fields }: JiraIssue): JsonObject[] => listAt(fields, 'comment', 'comments').filter(isObject);

function occurrencesOf(found: JiraIssue, changes: JsonObject[], comments: JsonObject[]): Occurrence[] {
  const formerKeys = changes
    .flatMap((change) => listAt(change, 'items'))
    .flatMap((item) => (textAt(item, 'field') === 'Key' && textAt(item, 'fromString')) || []);
  const names: IssueNames = {
    id: found.id,
    projectId: textAt(found.fields, 'project', 'id'),
    keys: [found.key, ...unique(formerKeys)],
  };
  const issue = issueAsInEvent(found);
  const occurrence = (type: Occurrence['type'], time: unknown, actor: unknown, more?: JsonObject): Occurrence[] => {
    const data = { issue, ...more, atlassianId: textAt(actor, 'accountId') };
    const [id, at] = [recoveredIdOf(type, data), timeAt(time)];
    return id && at ? [{ id, type, at, issue: names, data }] : [];
  };
  const all = [
    ...occurrence('issue.created', found.fields?.created, found.fields?.creator),
    ...changes.flatMap(({ id, items, created, author }) =>
      occurrence('issue.updated', created, author, { changelog: { id, items } }),
    ),
    ...comments.map(commentAsInEvent).flatMap((comment) => {
      const { created, updated, author, updateAuthor = author } = comment;
      // A creation is told from an edit by its two times.
      const asCreated = { ...comment, updated: created, updateAuthor: comment.updateAuthor && author };
      const isEdited = (timeAt(updated) ?? 0) > (timeAt(created) ?? Infinity);
      return [
        ...occurrence('comment.created', created, author, { comment: asCreated }),
        ...(isEdited ? occurrence('comment.updated', updated, updateAuthor, { comment }) : []),
      ];
    }),
  ];
  return [...new Map(all.map((each) => [each.id, each])).values()];
}
