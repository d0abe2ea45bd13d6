// What an event itself settles is settled as it is routed. That spares a delivery the state `screening`, or its row.
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { unique } from '../../platform/collections';
import type { Waiting } from '../sql/waiting';
import { hasFilters, nextStage } from '../stages';
import { EventScreen, type Verdict } from './by-event';
import { mayAskLate } from './late';
import { selectEndpointsOfIssues } from './sql';

/** For the conditions of one pass. The worker holds no lease here. */
const MOST_MS = 100;

/** A message's deliveries, each with its payload if that came with the inbox. */
export type Owed = [MessageHead, Waiting[]];

export interface Site {
  endpoints: Endpoint[];
  /** By endpoint id, its deliveries that are under way. */
  openCounts: ReadonlyMap<string, number>;
  isUpgraded: boolean;
}

/** For one pass. A delivery that needs Jira or more time stays in `screening`, and so does one that meets a fault. */
export function screenAtOnce({ endpoints, isUpgraded, openCounts }: Site): (owed: Owed[]) => Promise<Waiting[]> {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const counts = new Map(openCounts);
  const screen = new EventScreen(MOST_MS);

  function verdictOn(message: MessageHead, row: Waiting, endpoint: Endpoint): Verdict {
    try {
      const isFiltered = !message.onlyEndpointId && (row.state === 'screening' || hasFilters(endpoint));
      return isFiltered ? screen.judge(message, row.content, endpoint) : { is: 'open' };
    } catch {
      return { is: 'open' };
    }
  }

  function screened(row: Waiting, endpoint: Endpoint, verdict: Verdict): Waiting {
    if (row.state !== 'screening') return row;
    if (verdict.is === 'withheld') return { ...row, state: 'filtered', dueAt: null, reason: verdict.reason };
    if (verdict.is !== 'passed') return row;
    const unchecked = verdict.questions.length > 0;
    const waiting = counts.get(endpoint.id) ?? 0;
    counts.set(endpoint.id, waiting + 1);
    if (unchecked && !(isUpgraded && mayAskLate(row, endpoint, verdict.questions, waiting))) return row;
    return { ...row, ...nextStage('screening', row, endpoint), reason: null, unchecked };
  }

  return (owed) => {
    const [kept, deletions]: [Waiting[], Waiting[]] = [[], []];
    for (const [message, rows] of owed) {
      for (const row of rows) {
        const endpoint = byId.get(row.endpointId) as Endpoint;
        const verdict = verdictOn(message, row, endpoint);
        if (verdict.is !== 'left out') kept.push(screened(row, endpoint, verdict));
        // The first delivery of a batch has lost its subject, so only screening can tell what such an endpoint knows.
        else if (verdict.unlessKnown) (endpoint.options.batch ? kept : deletions).push(row);
      }
    }
    return withDeletionsOfSeenIssues(kept, deletions);
  };
}

/** Only an endpoint with some delivery of an issue can have been told of it. Screening finds out whether it was. */
async function withDeletionsOfSeenIssues(kept: Waiting[], deletions: Waiting[]): Promise<Waiting[]> {
  if (deletions.length === 0) return kept;
  const logged = await selectEndpointsOfIssues(unique(deletions.flatMap(({ subject }) => subject ?? [])));
  const pairOf = ({ subject, endpointId }: Pick<Waiting, 'subject' | 'endpointId'>): string =>
    `${subject} ${endpointId}`;
  const seen = new Set([...logged, ...kept].map(pairOf));
  return [...kept, ...deletions.filter((row) => seen.has(pairOf(row)))];
}
