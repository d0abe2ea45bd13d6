// What a company's people do to issues, as Forge's events.
import { ISSUE_TYPES, PRIORITIES, STATUSES } from '../../sandbox/jira/issue-fields';
import type { Project } from '../../sandbox/jira/jira';
import { issueCommented, issueCreated, issueEdited, jiraTime } from '../../sandbox/jira/sample-events';
import { seededRandom } from '../../sandbox/seeded-random';
import type { JsonObject } from '../../src/platform/json';
import { DAY, SECOND } from '../../src/platform/time';
import type { Site } from '../site';
import type { Company } from './site';

type Act = 'create' | 'edit' | 'move' | 'comment';

/** What a person does to an issue at one sitting. Of 11 events, 8 are edits, and 2 of those change the status. */
const SITTINGS: Act[][] = [
  ['edit'],
  ['edit'],
  ['move'],
  ['edit', 'move'],
  ['edit', 'edit', 'edit'],
  ['comment'],
  ['comment'],
  ['create'],
];
const WITHIN_SITTING_MS = 3 * SECOND;
/** The share of sittings by the issue's own assignee or reporter. */
const BY_OWN_PEOPLE = 0.5;
const WORDS = `checkout payment login search export report invoice timeout crash slow missing wrong button page mobile
  customer account email sync import after before when with without fails shows should cannot update order api`.split(
  /\s+/,
);

export class Work {
  readonly #random = seededRandom(20_260_302);
  #issues = 0;

  constructor(
    private readonly site: Site,
    private readonly company: Company,
  ) {}

  #oneOf<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.#random() * items.length)] as Item;
  }

  #words(count: number): string {
    return Array.from({ length: count }, () => this.#oneOf(WORDS)).join(' ');
  }

  /** A new sitting, at an issue of its own. It gives the event of each act. */
  sitting(project = this.#oneOf(this.company.projects), given: JsonObject = {}): (act: Act, at: number) => JsonObject {
    const number = ++this.#issues;
    const [reporter, assignee, other] = [1, 2, 3].map(() => ({ accountId: this.#oneOf(this.company.people) }));
    const actor = (given.assignee ?? (this.#random() < BY_OWN_PEOPLE ? assignee : other)) as { accountId: string };
    const fields = {
      ...{ project, reporter, creator: reporter, assignee, summary: this.#words(7) },
      ...{
        issuetype: this.#oneOf(ISSUE_TYPES),
        status: this.#oneOf(STATUSES),
        created: jiraTime(this.site.now() - DAY),
      },
      ...given,
    };
    const unseen = { priority: this.#oneOf(PRIORITIES), labels: this.#random() < 0.3 ? ['customer'] : [] };
    let edits = 0;
    return (act, at) => {
      const event = this.#eventOf(act, number, at, ++edits, fields);
      const issue = {
        id: String(10_000 + number),
        key: `${project.key}-${number}`,
        fields: { ...fields, updated: jiraTime(at) },
      };
      if (act === 'create') Object.assign(issue.fields, { created: jiraTime(at), creator: actor });
      const { issues } = this.site.sandbox.jira;
      if (!issues.get(issue.id)) void issues.set(issue.id, { ...issue, fields: { ...issue.fields, ...unseen } });
      const comment = event.comment && { ...event.comment, id: String(500_000 + number), author: actor };
      return { ...event, issue, atlassianId: actor.accountId, ...(comment ? { comment } : {}) };
    };
  }

  #eventOf(
    act: Act,
    number: number,
    at: number,
    edit: number,
    fields: { summary: string; status: (typeof STATUSES)[number] },
  ): JsonObject {
    if (act === 'create') return issueCreated(number, at);
    if (act === 'comment') return issueCommented(number, at, this.#words(30));
    const before = { ...fields };
    if (act === 'move') fields.status = this.#oneOf(STATUSES.filter((status) => status !== before.status));
    else fields.summary = this.#words(7);
    const [from, to] = [before, fields].map(({ status, summary }) =>
      act === 'move' ? status : { id: null, name: summary },
    );
    const field = act === 'move' ? 'status' : 'summary';
    const item = {
      field,
      fieldtype: 'jira',
      fieldId: field,
      from: from?.id,
      fromString: from?.name,
      to: to?.id,
      toString: to?.name,
    };
    return {
      ...issueEdited(number, at, edit),
      changelog: { id: String(1_000_000 + number * 10 + edit), items: [item] },
    };
  }

  /** Starts sittings at random times, in any of the projects, once the clock is moved. Gives the number of their events. */
  fireSittings(leastEvents: number, overMs: number, projects = this.company.projects): number {
    let events = 0;
    for (let count = 0; events < leastEvents; count++) {
      const [eventOf, startMs] = [this.sitting(this.#oneOf(projects)), this.#random() * overMs];
      for (const [index, act] of (SITTINGS[count % SITTINGS.length] ?? []).entries()) {
        events += 1;
        this.#fire(startMs + index * WITHIN_SITTING_MS, (at) => eventOf(act, at));
      }
    }
    return events;
  }

  /** One person edits this many issues of one project. */
  fireBulkEdit(project: Project, issues: number, afterMs: number, overMs: number): void {
    const atlassianId = this.#oneOf(this.company.people);
    for (let index = 0; index < issues; index++) {
      const eventOf = this.sitting(project);
      this.#fire(afterMs + (index * overMs) / issues, (at) => ({ ...eventOf('edit', at), atlassianId }));
    }
  }

  #fire(afterMs: number, eventOf: (at: number) => JsonObject): void {
    const { sandbox, now } = this.site;
    sandbox.platform.clock.after(afterMs, async () => {
      const event = eventOf(now());
      await sandbox.jira.absorb(event);
      await sandbox.events.trigger(event);
    });
  }
}
