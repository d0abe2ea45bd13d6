import { groupBy, unique } from '../platform/collections';
import { wireBytes } from '../platform/text';
import { loadContent } from '../store/claim';
import { selectCarriedEvents } from '../store/groups';
import { type PreparedRequest, storePrepared } from '../store/settle';
import { type Assignment, factsOf, PAYLOAD_GONE } from './assignment';
import { FairShare } from './fair-share';
import { defaultBody } from './merge';
import { endedUnsent, type Outcome } from './outcomes';
import { type NamedExpressions, namedExpressionsFor, shapeRequest } from './shape';

type Request = PreparedRequest & { assignment: Assignment };

/** Works out and stores the bytes of deliveries that have none yet. Those that cannot be sent end here. */
export async function prepare(assignments: Assignment[]): Promise<{ ready: Assignment[]; ended: Outcome[] }> {
  const bodies = await defaultBodies(assignments);
  const named = await namedExpressionsFor(assignments.map(({ endpoint }) => endpoint.options));
  const share = new FairShare();
  const results = assignments.map((assignment) =>
    share.run(assignment.row, () => toRequest(assignment, bodies.get(assignment.row.id), named)),
  );
  const stored = await storePrepared(results.filter((result) => 'assignment' in result));
  return {
    ready: stored.map(({ assignment: { row, endpoint }, body, extras }) => ({
      endpoint,
      row: { ...row, prepared: true, extras, ...(body === null ? {} : { content: body, hasOwnBody: true }) },
    })),
    ended: results.filter((result) => 'state' in result),
  };
}

const isBatch = ({ row, endpoint }: Assignment): boolean => row.batchId !== null || endpoint.options.batch !== null;
const carrierOf = ({ row }: Assignment): string => row.replayOf ?? row.id;

async function defaultBodies(assignments: Assignment[]): Promise<Map<string, string | undefined>> {
  const isGroup = (assignment: Assignment): boolean => assignment.row.carried > 0 || isBatch(assignment);
  const groups = assignments.filter(isGroup);
  await loadContent(assignments.filter((assignment) => !isGroup(assignment)).map(({ row }) => row));
  const carried = groupBy(
    groups.length ? await selectCarriedEvents(unique(groups.map(carrierOf))) : [],
    (event) => event.carrierId,
  );
  return new Map(
    assignments.map((assignment) => {
      const events = carried.get(carrierOf(assignment));
      return [
        assignment.row.id,
        isGroup(assignment)
          ? events && defaultBody(events, isBatch(assignment))
          : (assignment.row.content ?? undefined),
      ];
    }),
  );
}

function toRequest(assignment: Assignment, body: string | undefined, named: NamedExpressions): Request | Outcome {
  const { row, endpoint } = assignment;
  if (body === undefined) return endedUnsent(row, 'failed', PAYLOAD_GONE);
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
