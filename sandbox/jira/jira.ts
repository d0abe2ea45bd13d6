import { isObject, type JsonObject, textAt } from '../../src/platform/json';
import type { Shelf } from '../database/ledger';
import type { Platform } from '../forge/platform';
import { APP_USER, USERS, type User } from './people';

export interface Project {
  id: string;
  key: string;
  name?: string;
}

export interface Issue {
  id: string;
  key: string;
  fields: JsonObject & { project?: Project };
  /** Account ids; when set, only they and the app can see the issue. */
  visibleTo?: string[];
}

export const DEMO_PROJECT: Project = { id: '10000', key: 'DEMO', name: 'Demo' };

/** The state of the small Jira behind `requestJira`. It learns of projects and issues from the events that pass through. */
export class Jira {
  readonly users = new Map(USERS.map((user): [string, User] => [user.accountId, { ...user }]));
  readonly projects: Shelf<Project>;
  readonly issues: Shelf<Issue>;

  constructor(
    readonly platform: Platform,
    /** Sends a product event for a change made through the REST API. */
    readonly announce: (event: JsonObject) => void,
  ) {
    this.projects = platform.ledger.shelf('jira-projects');
    this.issues = platform.ledger.shelf('jira-issues');
  }

  findIssue(idOrKey: string): Issue | undefined {
    return this.issues.get(idOrKey) ?? this.issues.all().find(({ key }) => key === idOrKey);
  }

  findProject(idOrKey: string): Project | undefined {
    return [...this.projects.all(), DEMO_PROJECT].find(({ id, key }) => id === idOrKey || key === idOrKey);
  }

  canSee(accountId: string | undefined, issue: Issue): boolean {
    if (accountId === APP_USER) return true;
    const user = this.users.get(accountId ?? '');
    return (
      user !== undefined && !user.isOutsider && !user.isInactive && (issue.visibleTo?.includes(user.accountId) ?? true)
    );
  }

  /** Brings the state in line with a product event, as if the change had been made here. */
  async absorb(event: JsonObject): Promise<void> {
    const [, , verb, noun] = String(event.eventType).split(':');
    const [id, key] = [textAt(event, 'issue', 'id'), textAt(event, 'issue', 'key')];
    const fields = isObject(event.issue) && isObject(event.issue.fields) ? event.issue.fields : {};
    const writes = [
      this.#absorbProject(
        noun === 'project' ? event.project : fields.project,
        noun === 'project' && verb === 'deleted',
      ),
    ];
    if (id && noun === 'issue' && verb === 'deleted') writes.push(this.issues.delete(id));
    else if (id && key)
      writes.push(
        this.issues.set(id, { ...this.issues.get(id), id, key, fields: { ...this.issues.get(id)?.fields, ...fields } }),
      );
    await Promise.all(writes);
  }

  async #absorbProject(project: unknown, isDeleted: boolean): Promise<void> {
    const [id, key] = [textAt(project, 'id'), textAt(project, 'key')];
    if (id && isDeleted) {
      const issues = this.issues.all().filter((issue) => textAt(issue.fields, 'project', 'id') === id);
      await Promise.all([this.projects.delete(id), ...issues.map((issue) => this.issues.delete(issue.id))]);
    } else if (id && key && this.projects.get(id)?.key !== key) {
      await this.projects.set(id, { id, key, name: textAt(project, 'name') });
    }
  }
}
