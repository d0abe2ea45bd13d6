import { timeAt } from '../../src/events/forge-events';
import { type JsonObject, listAt, textAt } from '../../src/platform/json';
import type { Ledger, Shelf } from '../database/ledger';

export type History = JsonObject & { id: string; created: string };

/** Each issue's changelog. */
export class Histories {
  readonly #shelf: Shelf<{ issueId: string; history: History }>;
  /** Where version 0.1.0 kept the transitions that the app made, by issue id. */
  readonly #transitions: Shelf<History[]>;
  readonly #byIssue = new Map<string, Map<string, History>>();

  constructor(ledger: Ledger) {
    this.#shelf = ledger.shelf('jira-changes');
    this.#transitions = ledger.shelf('jira-histories');
    for (const { issueId, history } of this.#shelf.all()) this.#entriesOf(issueId).set(history.id, history);
  }

  /** Oldest first. */
  of(issueId: string): History[] {
    return [...(this.#transitions.get(issueId) ?? []), ...this.#entriesOf(issueId).values()].sort(
      (a, b) => (timeAt(a, 'created') ?? 0) - (timeAt(b, 'created') ?? 0),
    );
  }

  /** One change can be told by several events, and the first counts. */
  async add(issueId: string, history: History): Promise<void> {
    if (this.#entriesOf(issueId).has(history.id)) return;
    this.#entriesOf(issueId).set(history.id, history);
    await this.#shelf.set(`${issueId}/${history.id}`, { issueId, history });
  }

  async addFrom(event: JsonObject, issueId: string, created: string): Promise<void> {
    const items = listAt(event, 'changelog', 'items');
    if (items.length === 0 || !/:(updated|assigned):issue$/.test(String(event.eventType))) return;
    const accountId = textAt(event, 'atlassianId');
    const id = textAt(event, 'changelog', 'id') ?? String(Date.parse(created));
    await this.add(issueId, { id, ...(accountId && { author: { accountId } }), created, items });
  }

  #entriesOf(issueId: string): Map<string, History> {
    const entries = this.#byIssue.get(issueId) ?? new Map<string, History>();
    this.#byIssue.set(issueId, entries);
    return entries;
  }
}
