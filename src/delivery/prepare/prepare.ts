import type { UrlValues } from '../../endpoints/url-variables';
import { groupBy, unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { wireBytes } from '../../platform/text';
import { type Assignment, factsOf } from '../assignment';
import { type Draft, enrich, isEnrichedByJira } from '../jira/enrich';
import { type IssueReader, occasionOf } from '../jira/issue-reader';
import { afterJiraError } from '../jira/retry';
import { selectReplayable } from '../route/sql/requeue';
import { withinProjects } from '../screen/match-projects';
import { fetchesRestrictable, withoutRestrictedItems } from '../screen/restricted';
import { endedUnsent, movedTo, type Outcome, withoutPayload } from '../settle/outcomes';
import type { Claimed } from '../sql/leased';
import { loadContent } from '../sql/leased';
import type { Shared } from '../stages';
import { defaultBody } from './merge';
import { FIXED_BODY_WITHHELD, mayBeRedacted, type Redactions, redact } from './redact';
import { type NamedExpressions, namedExpressionsFor, shapeRequest } from './shape';
import { type PreparedRequest, selectCarriedEvents, storePrepared } from './sql';
import { lookUpKeys, mayNeedKeys } from './url-keys';

type DefaultBody = Pick<Draft, 'body' | 'issueIds'>;
type Prepared = { ready: Assignment[]; ended: Outcome[] };
type Request = PreparedRequest & { assignment: Assignment };

/** Works out and stores the bytes of deliveries that have none yet. Those that cannot be sent end here. */
export async function prepare(assignments: Assignment[], shared: Shared): Promise<Prepared> {
  const byReadiness = groupBy(assignments, ({ row }) => row.prepared);
  const [fixed = [], fresh = []] = [byReadiness.get(true), byReadiness.get(false)];
  const parts = [await recheck(fixed, shared.issues), await prepareFresh(fresh, shared)];
  return { ready: parts.flatMap(({ ready }) => ready), ended: parts.flatMap(({ ended }) => ended) };
}

export function isPreparedByJira(assignment: Assignment): boolean {
  return isEnrichedByJira(assignment) || mayBeRedacted(assignment) || mayNeedKeys(assignment);
}

/** Bytes that are fixed cannot be mended, so those that may hold something restricted are not sent. */
async function recheck(assignments: Assignment[], issues: IssueReader): Promise<Prepared> {
  if (assignments.length === 0) return { ready: [], ended: [] };
  await loadContent(assignments.map(({ row }) => row));
  const sizes = new Map(
    (await selectReplayable(assignments.map(({ row }) => row.id))).map((row) => [row.id, row.bytes]),
  );
  const unshaped = assignments.map(({ row, endpoint }) => ({
    endpoint,
    row: { ...row, content: null, hasOwnBody: false, bytes: sizes.get(row.id) ?? row.bytes },
  }));
  const defaults = await defaultBodies(unshaped);
  const redactions = await redactAll(unshaped, defaults, issues);
  const results = assignments.map((assignment) => {
    const { row, endpoint } = assignment;
    const redaction = redactions.get(row.id);
    if (!defaults.get(row.id)) return withoutPayload(row);
    if (redaction && 'state' in redaction) return redaction;
    const isUnsafe = (redaction || fetchesRestrictable(endpoint.options)) && !row.extras?.isRedacted;
    return isUnsafe ? movedTo(row, 'filtered', null, FIXED_BODY_WITHHELD) : assignment;
  });
  return { ready: results.filter((result) => 'row' in result), ended: results.filter((result) => 'state' in result) };
}

function redactAll(
  assignments: Assignment[],
  defaults: Map<string, DefaultBody | undefined>,
  issues: IssueReader,
): Promise<Redactions> {
  return redact(
    assignments.filter(mayBeRedacted).flatMap((assignment) => {
      const found = defaults.get(assignment.row.id);
      return found ? { ...assignment, ...found, isBatch: isBatch(assignment) } : [];
    }),
    issues,
  );
}

async function prepareFresh(all: Assignment[], { share, issues, isUpgraded }: Shared): Promise<Prepared> {
  if (all.length === 0) return { ready: [], ended: [] };
  const defaults = await defaultBodies(all);
  issues.expect(
    all.flatMap(({ row, endpoint: { options } }) =>
      (defaults.get(row.id)?.issueIds ?? []).flatMap((issueId) =>
        issueId ? { issueId, occasion: occasionOf(row), options } : [],
      ),
    ),
  );
  const redactions = await redactAll(all, defaults, issues);
  const withheld = [...redactions.values()].filter((redaction) => 'state' in redaction);
  const assignments = all.filter(({ row }) => !withheld.some(({ id }) => id === row.id));
  const bodies = await enrich(
    assignments.map((assignment) => ({
      ...withinProjects(assignment.endpoint, {
        ...(defaults.get(assignment.row.id) ?? { body: '', issueIds: [] }),
        ...redactions.get(assignment.row.id),
      }),
      fields: assignment.endpoint.options.fields,
      format: assignment.endpoint.options.format,
      preset: assignment.endpoint.options.preset,
      isBatch: isBatch(assignment),
      asksJira: isEnrichedByJira(assignment),
      isPosted: assignment.row.extras?.isPosted,
      occasion: occasionOf(assignment.row),
    })),
    issues,
  );
  const keyless = assignments.filter(mayNeedKeys);
  const keys = await lookUpKeys(
    keyless.map(({ row, endpoint }) => ({
      url: endpoint.url,
      body: row.content ?? '',
      issueId: row.subject,
      occasion: occasionOf(row),
    })),
    issues,
  );
  const named = await namedExpressionsFor(assignments.map(({ endpoint }) => endpoint.options));
  const bodyOf = new Map(assignments.map((assignment, index) => [assignment, bodies[index]]));
  const shape = (assignment: Assignment): Request | Outcome => {
    const { row } = assignment;
    const body = bodyOf.get(assignment) ?? '';
    if (defaults.get(row.id) === undefined) return withoutPayload(row);
    if (body instanceof JiraError) return afterJiraError(row, body, "fetch the issue's fields");
    const place = keyless.indexOf(assignment);
    if (keys instanceof JiraError && place >= 0) return afterJiraError(row, keys, 'fetch the keys for the URL');
    const ownKeys = keys instanceof JiraError ? undefined : keys[place];
    const { options } = assignment.endpoint;
    const isRedacted = redactions.has(row.id) || fetchesRestrictable(options);
    return toRequest(assignment, withoutRestrictedItems(body, options), named, isRedacted, ownKeys);
  };
  const shared = share.round(assignments.filter(hasExpressions), shape);
  const results = assignments.map((assignment) => shared.get(assignment) ?? shape(assignment));
  const { stored, toRead } = await storePrepared(
    results.filter((result) => 'assignment' in result),
    isUpgraded,
  );
  const fixed = ({ assignment: { row, endpoint }, bytes, extras }: Request, own: Partial<Claimed>): Assignment => ({
    endpoint,
    row: { ...row, prepared: true, bytes, extras, ...own },
  });
  return {
    ready: [
      ...stored.map((each) => fixed(each, each.body === null ? {} : { content: each.body, hasOwnBody: true })),
      ...toRead.map((each) => fixed(each, { content: null, hasOwnBody: true })),
    ],
    ended: [...withheld, ...results.filter((result) => 'state' in result)],
  };
}

function hasExpressions({ endpoint: { options } }: Assignment): boolean {
  return Boolean(options.transform || options.namedTransform || options.preset || options.headers || options.query);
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

function toRequest(
  assignment: Assignment,
  body: string,
  named: NamedExpressions,
  isRedacted: boolean,
  keys: UrlValues | undefined,
): Request | Outcome {
  const { row, endpoint } = assignment;
  const shaped = shapeRequest(
    { url: endpoint.url, options: endpoint.options, keys },
    body,
    factsOf(row, isBatch(assignment)),
    named,
  );
  if (shaped.kind !== 'request') return endedUnsent(row, shaped.kind, shaped.cause);
  const { id, leaseToken } = row;
  const isPosted = row.extras?.isPosted && !isBatch(assignment);
  const extras = isPosted ? { ...shaped.extras, isPosted } : shaped.extras;
  return {
    assignment,
    id,
    leaseToken,
    body: shaped.body === row.content ? null : shaped.body,
    bytes: wireBytes(shaped.body),
    extras: isRedacted ? { ...extras, isRedacted } : extras,
  };
}
