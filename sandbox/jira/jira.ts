import { timeAt } from '../../src/events/forge-events';
import { isObject, type JsonObject, listAt, textAt } from '../../src/platform/json';
import type { Shelf } from '../database/ledger';
import type { Platform } from '../forge/platform';
import { Histories } from './histories';
import { changedFields, firstCreated, impliedFields, withChild } from './issue-changes';
import { APP_USER, USERS, type User } from './people';
import { Quota } from './quota';
import { SearchIndex } from './search-index';

export interface Project {
  id: string;
  key: string;
  name?: string;
  /** `service_desk` for a service project. */
  projectTypeKey?: string;
  /** The keys that it had before this one. */
  formerKeys?: string[];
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

/** How long a transition stays under way, as its post functions run. The figure is the sandbox's. */
const TRANSITION_MS = 1000;

/** The state of the small Jira behind `requestJira`. It learns of projects and issues from the events that pass through. */
export class Jira {
  readonly users = new Map(USERS.map((user): [string, User] => [user.accountId, { ...user }]));
  readonly projects: Shelf<Project>;
  readonly issues: Shelf<Issue>;
  readonly index: SearchIndex;
  readonly histories: Histories;
  readonly versions: Shelf<ProjectPart>;
  readonly components: Shelf<ProjectPart>;
  /** Those that a changelog has named. */
  readonly customFields: Shelf<{ id: string; name: string }>;
  /** The ids of issues that a bulk fetch reports an error for, and that fail a search which must reconcile them. */
  readonly unreadableIssues = new Set<string>();
  /** Searches whose JQL has the text answer 200 with the warning, and without the issues whose keys it `omits`. */
  searchWarning?: { jqlHas: string; warning: JsonObject; omits?: string[] };
  readonly quota: Quota;
  /** When each deleted issue went, so that a late event does not bring it back. */
  readonly #deletedAt: Shelf<number>;
  readonly #transitionedAt = new Map<string, number>();

  constructor(
    readonly platform: Platform,
    /** Sends a product event for a change made through the REST API. */
    readonly announce: (event: JsonObject) => void,
  ) {
    this.quota = new Quota(platform);
    this.projects = platform.ledger.shelf('jira-projects');
    this.issues = platform.ledger.shelf('jira-issues');
    this.index = new SearchIndex(this.issues, platform.clock);
    this.histories = new Histories(platform.ledger);
    this.versions = platform.ledger.shelf('jira-versions');
    this.components = platform.ledger.shelf('jira-components');
    this.customFields = platform.ledger.shelf('jira-custom-fields');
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

  isInTransition({ id }: Issue): boolean {
    return this.platform.clock.now() < (this.#transitionedAt.get(id) ?? -Infinity) + TRANSITION_MS;
  }

  /** Brings the state in line with a product event, as if the change had been made here. Only JQL is slow to see it. */
  async absorb(event: JsonObject): Promise<void> {
    const [, , verb, noun] = String(event.eventType).split(':');
    const isDeleted = verb === 'deleted';
    if (noun === 'project') await (isDeleted ? this.#deleteProject(event) : this.#updateProject(event.project));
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
    const time = new Date(this.#timeOf(event)).toISOString().replace('Z', '+0000');
    const told = {
      ...impliedFields(event, time),
      ...changedFields(event),
      ...(isObject(issueType) && { issuetype: issueType }),
      ...given,
    };
    const knownAt = Math.min(timeAt(known?.fields, 'updated') ?? 0, this.platform.clock.now());
    const isLate = known !== undefined && (timeAt(given, 'updated') ?? Infinity) < knownAt;
    const project = this.findProject(key.replace(/-\d+$/, ''));
    const fields = isLate ? { ...told, ...known.fields } : { project, ...known?.fields, ...told };
    if (listAt(event, 'changelog', 'items').some((item) => textAt(item, 'field') === 'status'))
      this.#transitionedAt.set(id, Math.min(this.#timeOf(event), this.platform.clock.now()));
    this.index.noteChange(id, this.#timeOf(event));
    await Promise.all([
      this.#keepProject(fields.project),
      ...listAt(event, 'changelog', 'items').map((item) => this.#keepCustomField(item)),
      this.histories.addFrom(event, id, time),
      this.issues.set(id, {
        ...known,
        id,
        key: isLate ? known.key : key,
        fields: withChild({ ...fields, ...firstCreated(known?.fields, told) }, event, time, isChildDeleted),
      }),
    ]);
  }

  async #keepCustomField(change: unknown): Promise<void> {
    const [id, name] = [textAt(change, 'fieldId'), textAt(change, 'field')];
    if (id?.startsWith('customfield_') && name && !this.customFields.get(id))
      await this.customFields.set(id, { id, name });
  }

  async #deleteIssue(event: JsonObject): Promise<void> {
    const id = textAt(event, 'issue', 'id');
    if (!id) return;
    this.index.noteChange(id, this.#timeOf(event));
    await Promise.all([this.issues.delete(id), this.#deletedAt.set(id, this.#timeOf(event))]);
  }

  #timeOf(event: JsonObject): number {
    return timeAt(event, 'timestamp') ?? this.platform.clock.now();
  }

  async #keepProject(project: unknown): Promise<void> {
    const [id, key] = [textAt(project, 'id'), textAt(project, 'key')];
    const known = this.projects.get(id ?? '');
    const name = textAt(project, 'name') ?? known?.name;
    const projectTypeKey = textAt(project, 'projectTypeKey') ?? known?.projectTypeKey;
    const formerKeys = known && known.key !== key ? [...(known.formerKeys ?? []), known.key] : known?.formerKeys;
    if (id && key && (known?.key !== key || known.name !== name || known.projectTypeKey !== projectTypeKey))
      await this.projects.set(id, { id, key, name, projectTypeKey, ...(formerKeys && { formerKeys }) });
  }

  /** A new key renames the project's issues, with no event for them and no entry in their changelogs. */
  async #updateProject(project: unknown): Promise<void> {
    const [before, key] = [this.projects.get(textAt(project, 'id') ?? ''), textAt(project, 'key')];
    const renamed = before && key && before.key !== key ? this.issues.all() : [];
    await Promise.all([
      this.#keepProject(project),
      ...renamed
        .filter(({ fields }) => fields.project?.id === before?.id)
        .map((issue) =>
          this.issues.set(issue.id, {
            ...issue,
            key: issue.key.replace(/^.*(?=-\d+$)/, String(key)),
            fields: { ...issue.fields, project: { ...(issue.fields.project as Project), key: String(key) } },
          }),
        ),
    ]);
  }

  async #deleteProject(event: JsonObject): Promise<void> {
    const id = textAt(event, 'project', 'id');
    if (!id) return;
    const issues = this.issues.all().filter((issue) => textAt(issue.fields, 'project', 'id') === id);
    for (const issue of issues) this.index.noteChange(issue.id, this.#timeOf(event));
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
