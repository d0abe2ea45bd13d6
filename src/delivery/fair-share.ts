// Expressions block the worker, so the time for them is shared out: by application first, and then by endpoint.
import { JIRA_APP_ID } from '../model/message';
import { groupBy } from '../platform/collections';
import { SECOND } from '../platform/time';
import type { Assignment } from './assignment';
import { type Outcome, putBack } from './settle/outcomes';

/** A round starts no expression after this, so that the worker gets back to sending and looking for work. */
const ROUND_MS = SECOND / 2;
/** An application that takes this much of one round rests. An expression that reaches its time limit always does. */
const SLOW_MS = 0.9 * SECOND;
const REST_MS = SECOND;
const RESTING = "Waiting for its turn, because this application's expressions are slow.";

/** One for each worker. */
export class FairShare {
  /** What each application and endpoint took in the last round in which it ran. */
  readonly #lastMs = new Map<string, number>();
  readonly #slowApps = new Set<string>();
  #restUntil = 0;

  /** Does as much of the work as fits one round. Gives each assignment's result, or the outcome that puts it off. */
  round<Result>(
    assignments: Assignment[],
    work: (assignment: Assignment) => Result,
  ): Map<Assignment, Result | Outcome> {
    const results = new Map<Assignment, Result | Outcome>();
    const spent = new Map<string, number>();
    const endsAt = performance.now() + ROUND_MS;
    for (const assignment of this.#cheapestFirst(assignments)) {
      const { row, endpoint } = assignment;
      const start = performance.now();
      if (this.#isResting(assignment)) results.set(assignment, putBack(row, this.#restUntil - Date.now(), RESTING));
      else if (start >= endsAt && spent.size > 0) results.set(assignment, putBack(row, 0));
      else {
        results.set(assignment, work(assignment));
        for (const id of [endpoint.appId, endpoint.id]) {
          spent.set(id, (spent.get(id) ?? 0) + performance.now() - start);
          this.#lastMs.set(id, spent.get(id) ?? 0);
        }
        if ((spent.get(endpoint.appId) ?? 0) >= SLOW_MS) {
          this.#slowApps.add(endpoint.appId);
          this.#restUntil = Date.now() + REST_MS;
        }
      }
    }
    return results;
  }

  /** Slow applications rest together, or two of them would take turns. Their endpoints that have proved quick go on. */
  #isResting({ endpoint }: Assignment): boolean {
    const isQuick = (this.#lastMs.get(endpoint.id) ?? Infinity) < ROUND_MS;
    return Date.now() < this.#restUntil && this.#slowApps.has(endpoint.appId) && !isQuick;
  }

  /** Equals go in a random order, so that a series of new workers does not keep starting with the same slow one. */
  #cheapestFirst(assignments: Assignment[]): Assignment[] {
    const appCost = (own: [Assignment, ...Assignment[]]): number => {
      const { appId } = own[0].endpoint;
      const hasRested = own.some(({ row }) => row.reason === RESTING);
      return this.#lastMs.get(appId) ?? (hasRested ? SLOW_MS : appId === JIRA_APP_ID ? -1 : 0);
    };
    const endpointCost = ([{ endpoint }]: [Assignment, ...Assignment[]]): number =>
      this.#lastMs.get(endpoint.id) ?? ROUND_MS / 2;
    return byCost(groupBy(assignments, ({ endpoint }) => endpoint.appId).values(), appCost).flatMap((own) =>
      byCost(groupBy(own, ({ endpoint }) => endpoint.id).values(), endpointCost).flat(),
    );
  }
}

function byCost<Group>(groups: Iterable<Group>, costOf: (group: Group) => number): Group[] {
  return [...groups]
    .map((group) => ({ group, cost: costOf(group), lot: Math.random() }))
    .sort((a, b) => a.cost - b.cost || a.lot - b.lot)
    .map(({ group }) => group);
}
