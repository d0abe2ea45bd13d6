// What Jira says has happened in a period. A search gives each issue's recent changes and some of its comments.

import { type Route, route } from '@forge/api';
import { timeAt } from '../../events/forge-events';
import { commentAsInEvent, EVENT_ISSUE_FIELDS, issueAsInEvent } from '../../events/from-rest';
import { recoveredIdOf } from '../../events/recovered-id';
import { chunk, unique } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { callJira, JiraError } from '../../platform/jira';
import { asksToWait, patientAsker, respectingRetryAfter } from '../../platform/jira-backoff';
import { jqlTimeBound, type ScanCursor, scanIssues } from '../../platform/jira-scan';
import type { JiraIssue } from '../../platform/jira-search';
import { limitSeen } from '../../platform/jira-tally';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../../platform/json';
import { SECOND } from '../../platform/time';
import type { IssueFault, IssueNames, Occurrence, Period } from './types';

const PAGE_SIZE = 100;
const PROJECTS_A_REQUEST = 50;
/** A step leaves the rest of its page to the next once it has read for this long, or spent this many points. */
const STEP = { ms: 25 * SECOND, points: 5000 };

export interface IssuePage {
  /** The issues that were read whole, and what has happened to them. */
  readIds: string[];
  occurrences: Occurrence[];
  faults: IssueFault[];
  /** Of all the page's issues, whether or not this step got to them. */
  ids: string[];
  next?: ScanCursor;
}

/** For one step. Counts the quota points of what it reads, so that they are known after a fault too. */
export class JiraReader {
  points = 0;
  readonly #ask = patientAsker();
  readonly #projectKeys = new Map<string, string[]>();

  /** Throws only before it has read any issue. */
  async readPage(period: Period, cursor: ScanCursor, doneIds: string[]): Promise<IssuePage> {
    const stopAt = Date.now() + STEP.ms;
    // There is no upper bound on `updated`: an issue that changed in the period may have changed again since.
    const condition = `${jqlTimeBound('updated', '>=', period.since)} AND ${jqlTimeBound('created', '<=', period.until)}`;
    const fields = [...EVENT_ISSUE_FIELDS, 'comment'];
    const { issues, next } = await respectingRetryAfter(() =>
      scanIssues({ condition, fields, expand: 'changelog', maxResults: PAGE_SIZE }, cursor),
    );
    this.points += issues.reduce((sum, issue) => sum + 1 + shownChanges(issue).length + shownComments(issue).length, 1);
    const mostPoints = this.points + STEP.points;
    const left = issues.filter(({ id }) => !doneIds.includes(id));
    // Storing what is read needs these, and after a Retry-After they could not be asked for.
    if (left.some((issue) => lacksComments(issue) || lacksChanges(issue, period.since)))
      await this.readProjectKeys(unique(left.flatMap(({ fields: own }) => textAt(own, 'project', 'id') ?? [])));
    const page: IssuePage = { readIds: [], occurrences: [], faults: [], ids: issues.map(({ id }) => id), next };
    for (const issue of left) {
      const { id, key } = issue;
      try {
        page.occurrences.push(...(await this.#readIssue(issue, period)));
        page.readIds.push(id);
      } catch (error) {
        // The search has just shown that Jira lets the app in, so a refusal is the issue's own.
        const isOwn = !isPassing(error) || (!asksToWait(error) && (await this.#readsAnother(id, page.ids)));
        page.faults.push({ id, key, error, isOwn });
        if (!isOwn) break;
      }
      if (Date.now() > stopAt || this.points > mostPoints || limitSeen()) break;
    }
    return page;
  }

  /** Tells an issue that Jira cannot read from an outage. The other is picked at random, since it may be faulty too. */
  async #readsAnother(failedId: string, ids: string[]): Promise<boolean> {
    const others = ids.filter((id) => id !== failedId);
    const id = others[Math.floor(Math.random() * others.length)];
    if (!id) return false;
    try {
      await this.#readList(route`/rest/api/3/issue/${id}/comment?maxResults=1`, 'comments');
      await this.#readList(route`/rest/api/3/issue/${id}/changelog?maxResults=1`, 'values');
      return true;
    } catch {
      return false;
    }
  }

  /** By project id. A project's new key renames its issues, and their changelogs do not say so. */
  async readProjectKeys(projectIds: string[]): Promise<Map<string, string[]>> {
    const keys = this.#projectKeys;
    const unknown = projectIds.filter((id) => !keys.has(id));
    for (const ids of chunk(unknown, { rows: PROJECTS_A_REQUEST })) {
      const query = new URLSearchParams([['expand', 'projectKeys'], ...ids.map((id) => ['id', id])] as [
        string,
        string,
      ][]);
      const { values } = await respectingRetryAfter(() =>
        this.#ask(() =>
          callJira<{ values: { id: string; projectKeys?: string[] }[] }>(route`/rest/api/3/project/search?${query}`),
        ),
      );
      for (const id of ids) keys.set(id, []);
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
    for (let end = changeCount(issue) - changes.length; end > 0 && !reachesBack(changes, since); ) {
      const [startAt, most] = [Math.max(0, end - PAGE_SIZE), Math.min(end, PAGE_SIZE)];
      const path = route`/rest/api/3/issue/${issue.id}/changelog?startAt=${startAt}&maxResults=${most}`;
      changes.push(...(await this.#readList(path, 'values')).items);
      end = startAt;
    }
    return changes;
  }

  /** All of them, since an old one may have been edited. */
  async #readComments(issue: JiraIssue): Promise<JsonObject[]> {
    if (!lacksComments(issue)) return shownComments(issue);
    const comments: JsonObject[] = [];
    for (;;) {
      const path = route`/rest/api/3/issue/${issue.id}/comment?startAt=${comments.length}&maxResults=${PAGE_SIZE}`;
      const { items, total } = await this.#readList(path, 'comments');
      comments.push(...items);
      if (items.length === 0 || comments.length >= total) return comments;
    }
  }

  async #readList(path: Route, member: string): Promise<{ items: JsonObject[]; total: number }> {
    const page = await this.#ask(() => callJira<{ total: number }>(path));
    const items = listAt(page, member).filter(isObject);
    this.points += 1 + items.length;
    return { items, total: page.total };
  }
}

const shownChanges = (issue: JiraIssue): JsonObject[] => listAt(issue, 'changelog', 'histories').filter(isObject);
const shownComments = ({ fields }: JiraIssue): JsonObject[] => listAt(fields, 'comment', 'comments').filter(isObject);
const changeCount = (issue: JiraIssue): number => Number(valueAt(issue, 'changelog', 'total'));

function reachesBack(changes: JsonObject[], since: number): boolean {
  return changes.some((change) => (timeAt(change, 'created') ?? 0) < since);
}

function lacksChanges(issue: JiraIssue, since: number): boolean {
  const shown = shownChanges(issue);
  return changeCount(issue) > shown.length && !reachesBack(shown, since);
}

function lacksComments(issue: JiraIssue): boolean {
  return Number(valueAt(issue.fields, 'comment', 'total')) > shownComments(issue).length;
}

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
