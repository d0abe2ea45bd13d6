import { groupBy, unique } from '../platform/collections';
import { JiraError } from '../platform/jira';
import { wireBytes } from '../platform/text';
import { loadContent } from '../store/claim';
import { selectCarriedEvents } from '../store/groups';
import { type PreparedRequest, storePrepared } from '../store/settle';
import { type Assignment, factsOf, PAYLOAD_GONE } from './assignment';
import { type Draft, enrich, isEnrichedByJira } from './enrich';
import { FairShare } from './fair-share';
import { afterJiraError } from './jira-retry';
import { defaultBody } from './merge';
import { endedUnsent, type Outcome } from './outcomes';
import { type NamedExpressions, namedExpressionsFor, shapeRequest } from './shape';

type DefaultBody = Pick<Draft, 'body' | 'issueIds'>;
type Request = PreparedRequest & { assignment: Assignment };

/** Works out and stores the bytes of deliveries that have none yet. Those that cannot be sent end here. */
export async function prepare(assignments: Assignment[]): Promise<{ ready: Assignment[]; ended: Outcome[] }> {
  const defaults = await defaultBodies(assignments);
  const bodies = await enrich(
    assignments.map((assignment) => ({
      ...(defaults.get(assignment.row.id) ?? { body: '', issueIds: [] }),
      fields: assignment.endpoint.options.fields,
      format: assignment.endpoint.options.format,
      isBatch: isBatch(assignment),
      asksJira: isEnrichedByJira(assignment),
    })),
  );
  const named = await namedExpressionsFor(assignments.map(({ endpoint }) => endpoint.options));
  const share = new FairShare();
  const results = assignments.map((assignment, index) => {
    const { row } = assignment;
    const body = bodies[index] ?? '';
    if (defaults.get(row.id) === undefined) return endedUnsent(row, 'failed', PAYLOAD_GONE);
    if (body instanceof JiraError) return afterJiraError(row, body, "fetch the issue's fields");
    return share.run(row, () => toRequest(assignment, body, named));
  });
  const stored = await storePrepared(results.filter((result) => 'assignment' in result));
  return {
    ready: stored.map(({ assignment: { row, endpoint }, body, bytes, extras }) => ({
      endpoint,
      row: { ...row, prepared: true, bytes, extras, ...(body === null ? {} : { content: body, hasOwnBody: true }) },
    })),
    ended: results.filter((result) => 'state' in result),
  };
}

const isBatch = ({ row, endpoint }: Assignment): boolean => row.batchId !== null || endpoint.options.batch !== null;
const carrierOf = ({ row }: Assignment): string => row.replayOf ?? row.id;

async function defaultBodies(assignments: Assignment[]): Promise<Map<string, DefaultBody | undefined>> {
  const isGroup = (assignment: Assignment): boolean => assignment.row.carried > 0 || isBatch(assignment);
  const groups = assignments.filter(isGroup);
  await loadContent(assignments.filter((assignment) => !isGroup(assignment)).map(({ row }) => row));
  const carried = groupBy(
    groups.length ? await selectCarriedEvents(unique(groups.map(carrierOf))) : [],
    (event) => event.carrierId,
  );
  const bodyOf = (assignment: Assignment): DefaultBody | undefined => {
    const { content, subject } = assignment.row;
    if (!isGroup(assignment)) return content === null ? undefined : { body: content, issueIds: [subject] };
    const events = carried.get(carrierOf(assignment));
    return events && { body: defaultBody(events, isBatch(assignment)), issueIds: events.map(({ issueId }) => issueId) };
  };
  return new Map(assignments.map((assignment) => [assignment.row.id, bodyOf(assignment)]));
}

function toRequest(assignment: Assignment, body: string, named: NamedExpressions): Request | Outcome {
  const { row, endpoint } = assignment;
  const shaped = shapeRequest(endpoint.options, body, factsOf(row, isBatch(assignment)), named);
  if (shaped.kind !== 'request') return endedUnsent(row, shaped.kind, shaped.cause);
  const { id, leaseToken } = row;
  return {
    assignment,
    id,
    leaseToken,
    body: shaped.body === row.content ? null : shaped.body,
    bytes: wireBytes(shaped.body),
    extras: shaped.extras,
  };
}
