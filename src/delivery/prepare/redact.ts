// What screening has left undone: the questions of an `unchecked` delivery, and `restricted` for a digest, which holds
// many issues, and for a replay, which is not screened again.
import { placeOf } from '../../events/from-forge';
import { JiraError } from '../../platform/jira';
import { isObject, type JsonObject, listAt, parsedOrNothing, textAt, valueAt } from '../../platform/json';
import type { Assignment } from '../assignment';
import { mayAskJira } from '../jira/enrich';
import { type IssueReader, occasionOf } from '../jira/issue-reader';
import { afterJiraError } from '../jira/retry';
import { judgeFully } from '../screen/judge';
import { WITHHELD, withoutRestrictedItems } from '../screen/restricted';
import { selectDeletedIssues } from '../screen/sql';
import type { Candidate, Reason } from '../screen/types';
import { movedTo, type Outcome } from '../settle/outcomes';

const DIGEST = 'schedule.triggered';

export const FIXED_BODY_WITHHELD = `${WITHHELD}part of its body may be restricted. Replay it with today's transform to send the rest.`;

/** It is a replay, or may have been screened before the endpoint began to withhold. */
export function needsRecheck({ row, endpoint }: Assignment): boolean {
  return endpoint.options.restricted === 'withhold' && (row.manual || row.createdAt < endpoint.updatedAt);
}

const isUnchecked = ({ row }: Assignment): boolean => row.unchecked && !row.prepared;

export function mayBeRedacted(assignment: Assignment): boolean {
  const { row, endpoint } = assignment;
  const mayHoldDigest = row.type === DIGEST || row.batchId !== null;
  return (
    isUnchecked(assignment) || needsRecheck(assignment) || (endpoint.options.restricted === 'withhold' && mayHoldDigest)
  );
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

export async function redact(all: Unredacted[], issues: IssueReader): Promise<Redactions> {
  const opened = all.map((each) => {
    const root = parsedOrNothing(each.body);
    const events = each.isBatch ? listAt(root, 'data', 'events') : [root];
    return { each, root, events, parts: events.flatMap((event) => partsOf(event, each)) };
  });
  const verdictOf = await judgeParts(
    opened.flatMap(({ parts }) => parts),
    issues,
  );
  const redactions: Redactions = new Map();
  for (const { each, root, events, parts } of opened) {
    const { row, endpoint } = each;
    const fault = parts.map((part) => verdictOf.get(part)).find((verdict) => verdict instanceof JiraError);
    const withheld = parts.filter((part) => verdictOf.get(part));
    const sources = new Set(withheld.map(({ source }) => source));
    const kept = events.filter((event) => !sources.has(event) && keepsSomeIssues(event, sources));
    if (fault)
      redactions.set(
        row.id,
        afterJiraError(row, fault, isUnchecked(each) ? 'check the filters' : 'check for restricted content'),
      );
    else if (withheld[0] && kept.length === 0)
      redactions.set(row.id, {
        ...movedTo(row, 'filtered', null, String(verdictOf.get(withheld[0]))),
        isDissolved: isUnchecked(each) && row.windowId !== null,
      });
    else {
      if (each.isBatch) (valueAt(root, 'data') as JsonObject).events = kept;
      const body = withoutRestrictedItems(sources.size > 0 ? JSON.stringify(root) : each.body, endpoint.options);
      if (body !== each.body) redactions.set(row.id, { body });
    }
  }
  return redactions;
}

/** An issue may have been deleted while its edits waited in their window. They then go as its deletion does. */
async function judgeParts(parts: Part[], issues: IssueReader): Promise<Map<Part, Reason | JiraError>> {
  const verdicts = await judgeFully(parts, issues);
  const stopped = parts.filter(({ deliveryId }, index) => deliveryId && typeof verdicts[index] === 'string');
  const fetched = await issues.read(stopped.flatMap(({ issueId, occasion }) => (issueId ? { issueId, occasion } : [])));
  const unseen = stopped.filter(({ issueId }) => issueId && !fetched.get(issueId));
  const deleted = new Set<string | null>(
    await selectDeletedIssues(unseen.flatMap(({ data }) => textAt(data, 'issue', 'key') ?? [])),
  );
  const gone = unseen.filter(({ issueId }) => deleted.has(issueId));
  const revised = await judgeFully(
    gone.map((part) => ({ ...part, isGone: true, hasPassed: undefined })),
    issues,
  );
  return new Map(
    [...parts, ...gone].map((part, index) => [
      part,
      index < parts.length ? verdicts[index] : revised[index - parts.length],
    ]),
  );
}

function partsOf(event: unknown, each: Unredacted): Part[] {
  const { row, endpoint, issueIds } = each;
  const [type = '', data] = [textAt(event, 'type'), valueAt(event, 'data')];
  if (!isObject(data)) return [];
  const shared = { type, endpoint, isOnlyRestricted: true, hasPassed: true, occasion: occasionOf(row) };
  if (type === DIGEST && mayAskJira(endpoint))
    return listAt(data, 'issues').map((issue) => ({
      ...shared,
      issueId: textAt(issue, 'id') ?? null,
      data: { issue },
      source: issue,
    }));
  const { issueId = null } = placeOf(data);
  const own = { ...shared, issueId: issueIds.includes(issueId) ? issueId : null, data, source: event };
  if (!isUnchecked(each)) return needsRecheck(each) ? [own] : [];
  // Some events name their issue in a way that only their message's head has made out.
  return [
    {
      ...own,
      issueId: issueIds[0] ?? null,
      isUnchecked: true,
      deliveryId: type === 'issue.updated' ? row.id : undefined,
    },
  ];
}

/** Takes the withheld issues out of a digest. False if it had only those. */
function keepsSomeIssues(event: unknown, withheld: Set<unknown>): boolean {
  const issues = listAt(event, 'data', 'issues');
  const kept = issues.filter((issue) => !withheld.has(issue));
  if (kept.length === issues.length) return true;
  Object.assign(valueAt(event, 'data') as JsonObject, { issues: kept, withheld: issues.length - kept.length });
  return kept.length > 0;
}
