// What screening cannot do for `restricted`: a digest holds many issues, and a replay is not screened again.
import { placeOf } from '../../events/from-forge';
import { JiraError } from '../../platform/jira';
import { isObject, type JsonObject, listAt, parsedOrNothing, textAt, valueAt } from '../../platform/json';
import type { Assignment } from '../assignment';
import { mayAskJira } from '../jira/enrich';
import { afterJiraError } from '../jira/retry';
import { judgeFully } from '../screen/judge';
import { WITHHELD, withoutRestrictedItems } from '../screen/restricted';
import type { Candidate } from '../screen/types';
import { movedTo, type Outcome } from '../settle/outcomes';

const DIGEST = 'schedule.triggered';

export const FIXED_BODY_WITHHELD = `${WITHHELD}part of its body may be restricted. Replay it with today's transform to send the rest.`;

/** It is a replay, or may have been screened before the endpoint began to withhold. */
export function needsRecheck({ row, endpoint }: Assignment): boolean {
  return endpoint.options.restricted === 'withhold' && (row.manual || row.createdAt < endpoint.updatedAt);
}

export function mayBeRedacted(assignment: Assignment): boolean {
  const { row, endpoint } = assignment;
  const mayHoldDigest = row.type === DIGEST || row.batchId !== null;
  return needsRecheck(assignment) || (endpoint.options.restricted === 'withhold' && mayHoldDigest);
}

interface Unredacted extends Assignment {
  /** The default body. */
  body: string;
  issueIds: (string | null)[];
  isBatch: boolean;
}

/** By delivery id: what is left of a body that lost something, or the outcome of one that cannot be sent. */
export type Redactions = Map<string, { body: string } | Outcome>;

/** An event, or one issue of a digest. */
type Part = Candidate & { source: unknown };

export async function redact(all: Unredacted[]): Promise<Redactions> {
  const opened = all.map((each) => {
    const root = parsedOrNothing(each.body);
    const events = each.isBatch ? listAt(root, 'data', 'events') : [root];
    return { each, root, events, parts: events.flatMap((event) => partsOf(event, each)) };
  });
  const everyPart = opened.flatMap(({ parts }) => parts);
  const verdicts = await judgeFully(everyPart);
  const verdictOf = new Map(everyPart.map((part, index) => [part, verdicts[index]]));
  const redactions: Redactions = new Map();
  for (const { each, root, events, parts } of opened) {
    const { row, endpoint } = each;
    const fault = parts.map((part) => verdictOf.get(part)).find((verdict) => verdict instanceof JiraError);
    const withheld = parts.filter((part) => verdictOf.get(part));
    const sources = new Set(withheld.map(({ source }) => source));
    const kept = events.filter((event) => !sources.has(event) && keepsSomeIssues(event, sources));
    if (fault) redactions.set(row.id, afterJiraError(row, fault, 'check for restricted content'));
    else if (withheld[0] && kept.length === 0)
      redactions.set(row.id, movedTo(row, 'filtered', null, String(verdictOf.get(withheld[0]))));
    else {
      if (each.isBatch) (valueAt(root, 'data') as JsonObject).events = kept;
      const body = withoutRestrictedItems(sources.size > 0 ? JSON.stringify(root) : each.body, endpoint.options);
      if (body !== each.body) redactions.set(row.id, { body });
    }
  }
  return redactions;
}

function partsOf(event: unknown, each: Unredacted): Part[] {
  const { row, endpoint, issueIds } = each;
  const [type = '', data] = [textAt(event, 'type'), valueAt(event, 'data')];
  if (!isObject(data)) return [];
  const shared = { type, endpoint, isOnlyRestricted: true, hasPassed: true };
  if (type === DIGEST && mayAskJira(endpoint))
    return listAt(data, 'issues').map((issue) => ({
      ...shared,
      issueId: textAt(issue, 'id') ?? null,
      data: { issue },
      source: issue,
    }));
  const { issueId = null } = placeOf(data);
  if (!needsRecheck({ row, endpoint })) return [];
  return [{ ...shared, issueId: issueIds.includes(issueId) ? issueId : null, data, source: event }];
}

/** Takes the withheld issues out of a digest. False if it had only those. */
function keepsSomeIssues(event: unknown, withheld: Set<unknown>): boolean {
  const issues = listAt(event, 'data', 'issues');
  const kept = issues.filter((issue) => !withheld.has(issue));
  if (kept.length === issues.length) return true;
  Object.assign(valueAt(event, 'data') as JsonObject, { issues: kept, withheld: issues.length - kept.length });
  return kept.length > 0;
}
