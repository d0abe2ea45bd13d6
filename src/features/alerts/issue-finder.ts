// Finds an issue that a mail to someone can be about. A search costs a point for each result, so it starts small.
import { unlessRefused } from '../../platform/faults';
import { browsableIssues, isAmongViewers } from '../../platform/jira-permissions';
import { type JiraIssue, searchAllPages } from '../../platform/jira-search';

/** Jira refuses a search with no condition. */
const NEWEST_FIRST = 'created >= "1971-01-01" ORDER BY created DESC';
/** How many of the newest issues are looked at, in turn. */
const DEPTHS = [1, 20, 500];
/** A user search tells of one issue, so it is tried on the newest of each of so many projects. */
const MOST_PROJECTS = 10;

/** For one round of mail or one check, whose recipients share its searches. */
export class IssueFinder {
  readonly #searches = new Map<number, ReturnType<typeof searchAllPages>>();

  /** Nothing for someone who is not known to see any. */
  async issueFor(accountId: string): Promise<string | undefined> {
    const projectsTried = new Set<string>();
    for (const depth of DEPTHS) {
      const { issues, hasMore } = await this.#newest(depth);
      if (issues.length === 0) return undefined;
      const seen = await browsableBy(accountId, issues);
      const id = seen ? seen[0] : await firstViewedBy(accountId, issues, projectsTried);
      if (id || !hasMore) return id;
    }
    return undefined;
  }

  /** It costs two points, and `seesNewest` one more each time. */
  async hasAnyIssue(): Promise<boolean> {
    return (await this.#newest(1)).issues.length > 0;
  }

  async seesNewest(accountId: string): Promise<boolean> {
    return Boolean((await browsableBy(accountId, (await this.#newest(1)).issues))?.length);
  }

  #newest(maxResults: number): ReturnType<typeof searchAllPages> {
    const search = this.#searches.get(maxResults) ?? searchAllPages({ jql: NEWEST_FIRST, fields: ['key'], maxResults });
    this.#searches.set(maxResults, search);
    return search;
  }
}

/** Jira may not let an app ask about someone's permissions. */
function browsableBy(accountId: string, issues: JiraIssue[]): Promise<string[] | undefined> {
  const ids = issues.map(({ id }) => id);
  return unlessRefused(browsableIssues(ids, accountId));
}

async function firstViewedBy(accountId: string, issues: JiraIssue[], tried: Set<string>): Promise<string | undefined> {
  for (const { id, key } of issues) {
    const project = key.replace(/-\d+$/, '');
    if (tried.has(project) || tried.size >= MOST_PROJECTS) continue;
    tried.add(project);
    // If Jira will not say this either, the mail is tried. Jira refuses it for one who may not see, and the page shows that.
    if ((await unlessRefused(isAmongViewers(key, accountId))) ?? true) return id;
  }
  return undefined;
}
