import { timeAt } from '../../src/events/forge-events';
import { isObject, type JsonObject, textAt } from '../../src/platform/json';
import type { Shelf } from '../database/ledger';
import type { Platform } from '../forge/platform';
import { changedFields, withChild } from './issue-changes';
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

/** A version or a component. */
export type ProjectPart = JsonObject & { id: string; projectId: string };

export const DEMO_PROJECT: Project = { id: '10000', key: 'DEMO', name: 'Demo' };

/** The state of the small Jira behind `requestJira`. It learns of projects and issues from the events that pass through. */
export class Jira {
  readonly users = new Map(USERS.map((user): [string, User] => [user.accountId, { ...user }]));
  readonly projects: Shelf<Project>;
  readonly issues: Shelf<Issue>;
  readonly versions: Shelf<ProjectPart>;
  readonly components: Shelf<ProjectPart>;
  /** The ids of issues that a bulk fetch reports a passing fault for, in place of the issue. */
  readonly unreadableIssues = new Set<string>();
  /** When each deleted issue went, so that a late event does not bring it back. */
  readonly #deletedAt: Shelf<number>;

  constructor(
    readonly platform: Platform,
    /** Sends a product event for a change made through the REST API. */
    readonly announce: (event: JsonObject) => void,
  ) {
    this.projects = platform.ledger.shelf('jira-projects');
    this.issues = platform.ledger.shelf('jira-issues');
    this.versions = platform.ledger.shelf('jira-versions');
    this.components = platform.ledger.shelf('jira-components');
    this.#deletedAt = platform.ledger.shelf('jira-deleted-issues');
  }

  findIssue(idOrKey: string): Issue | undefined {
    if (/^\d+$/.test(idOrKey)) return this.issues.get(idOrKey);
    return this.issues.get(idOrKey) ?? this.issues.all().find(({ key }) => key.toUpperCase() === idOrKey.toUpperCase());
  }

  allProjects(): Project[] {
    return [...this.projects.all(), ...(this.projects.get(DEMO_PROJECT.id) ? [] : [DEMO_PROJECT])];
  }

  findProject(idOrKey: string): Project | undefined {
    return this.allProjects().find(({ id, key }) => id === idOrKey || key === idOrKey);
  }

  canSee(accountId: string | undefined, issue: Issue): boolean {
    if (accountId === APP_USER) return true;
    const user = this.users.get(accountId ?? '');
    return (
      user !== undefined && !user.isOutsider && !user.isInactive && (issue.visibleTo?.includes(user.accountId) ?? true)
    );
  }

  /** Brings the state in line with a product event, as if the change had been made here. It takes effect at once. */
  async absorb(event: JsonObject): Promise<void> {
    const [, , verb, noun] = String(event.eventType).split(':');
    const isDeleted = verb === 'deleted';
    if (noun === 'project') await (isDeleted ? this.#deleteProject(event.project) : this.#keepProject(event.project));
    else if (noun === 'version')
      await keepPart(
        this.versions,
        (verb === 'merged' && event.mergedVersion) || event.version,
        isDeleted || verb === 'merged',
      );
    else if (noun === 'component') await keepPart(this.components, event.component, isDeleted);
    else if (noun === 'issue' && isDeleted) await this.#deleteIssue(event);
    else await this.#keepIssue(event, isDeleted);
  }

  async #keepIssue(event: JsonObject, isChildDeleted: boolean): Promise<void> {
    const id =
      textAt(event, 'issue', 'id') ?? textAt(event, 'worklog', 'issueId') ?? textAt(event, 'attachment', 'issueId');
    const known = this.issues.get(id ?? '');
    const key = textAt(event, 'issue', 'key') ?? known?.key;
    if (!id || !key || this.#timeOf(event) < (this.#deletedAt.get(id) ?? 0)) return;
    const { issueType, ...given } = isObject(event.issue) && isObject(event.issue.fields) ? event.issue.fields : {};
    const told = { ...changedFields(event), ...(isObject(issueType) && { issuetype: issueType }), ...given };
    const knownAt = Math.min(timeAt(known?.fields, 'updated') ?? 0, this.platform.clock.now());
    const isLate = known !== undefined && (timeAt(given, 'updated') ?? Infinity) < knownAt;
    const project = this.findProject(key.replace(/-\d+$/, ''));
    const fields = isLate ? { ...told, ...known.fields } : { project, ...known?.fields, ...told };
    await Promise.all([
      this.#keepProject(fields.project),
      this.issues.set(id, {
        ...known,
        id,
        key: isLate ? known.key : key,
        fields: withChild(fields, event, isChildDeleted),
      }),
    ]);
  }

  async #deleteIssue(event: JsonObject): Promise<void> {
    const id = textAt(event, 'issue', 'id');
    if (id) await Promise.all([this.issues.delete(id), this.#deletedAt.set(id, this.#timeOf(event))]);
  }

  #timeOf(event: JsonObject): number {
    return timeAt(event, 'timestamp') ?? this.platform.clock.now();
  }

  async #keepProject(project: unknown): Promise<void> {
    const [id, key] = [textAt(project, 'id'), textAt(project, 'key')];
    const known = this.projects.get(id ?? '');
    const name = textAt(project, 'name') ?? known?.name;
    if (id && key && (known?.key !== key || known.name !== name)) await this.projects.set(id, { id, key, name });
  }

  async #deleteProject(project: unknown): Promise<void> {
    const id = textAt(project, 'id');
    if (!id) return;
    const issues = this.issues.all().filter((issue) => textAt(issue.fields, 'project', 'id') === id);
    await Promise.all([
      this.projects.delete(id),
      ...issues.map((issue) => this.issues.delete(issue.id)),
      ...[this.versions, this.components].flatMap((shelf) =>
        shelf.all().flatMap((part) => (part.projectId === id ? [shelf.delete(part.id)] : [])),
      ),
    ]);
  }
}

async function keepPart(shelf: Shelf<ProjectPart>, part: unknown, isGone: boolean): Promise<void> {
  const id = textAt(part, 'id');
  if (!id) return;
  if (isGone) return shelf.delete(id);
  const projectId = textAt(part, 'projectId') ?? shelf.get(id)?.projectId;
  if (projectId) await shelf.set(id, { ...shelf.get(id), ...(part as JsonObject), id, projectId });
}
