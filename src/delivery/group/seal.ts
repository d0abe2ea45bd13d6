import type { Endpoint } from '../../model/endpoint';
import { groupBy } from '../../platform/collections';
import { shortToken } from '../../platform/ids';
import { awaitedUntil, lateMembersOf } from '../order/upstream';
import type { Waiting } from '../sql/waiting';
import { authorsToKeepApart } from './authors';
import { fold, groupBatches, groupWindow } from './grouping';
import * as store from './sql';

export interface Sealed {
  /** Windows of one that can be sent now. They have nothing to fold, so the claim takes them as they are. */
  singles: Waiting[];
  /** The deliveries that moved on, as they now stand. */
  carriers: Waiting[];
}

/** Closes the windows or batches that are due at these endpoints, which have `count` deliveries in that state. */
export async function sealGroups(state: store.GroupingState, endpoints: Endpoint[], count: number): Promise<Sealed> {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const endpointOf = ([{ endpointId }]: [Waiting, ...Waiting[]]): Endpoint => byId.get(endpointId) as Endpoint;
  const share = Math.ceil(store.MEMBER_ROWS / endpoints.length);
  const read = await store.selectMembers(
    state,
    endpoints.map(({ id, options }) => ({ endpointId: id, limit: Math.max(share, options.batch?.maxEvents ?? 0) })),
    count,
  );
  const waiting = await withoutAwaiting(state, read, endpoints);
  const authors = new Map(await authorsToKeepApart(waiting, byId));
  // Each goes alone, as the edit of an author of its own would.
  for (const id of await lateMembersOf(waiting, endpoints)) authors.set(id, id);
  const [now, token, field] = [Date.now(), shortToken(), store.MARK_FIELD[state]];
  const lineOf = (row: Waiting): string => `${row.endpointId}:${state === 'collecting' ? row.subject : ''}`;
  const inGroups = (rows: Waiting[]) => [...groupBy(rows, (row) => `${lineOf(row)}:${row[field]}`).values()];
  const [unmarked, toMark, toPostpone]: [Waiting[], Waiting[], Waiting[]] = [[], [], []];

  for (const members of inGroups(waiting.filter((row) => row[field] === null))) {
    const { coalesce, batch } = endpointOf(members).options;
    const { closed, open, closesAt } =
      state === 'collecting'
        ? groupWindow(members, coalesce, now, authors)
        : { closed: groupBatches(members, batch, now), open: [], closesAt: now };
    if (state === 'collecting' && members.length === 1) unmarked.push(...closed.flat());
    else
      toMark.push(...closed.flatMap((group, index) => group.map((row) => ({ ...row, [field]: `${token}${index}` }))));
    toPostpone.push(...open.filter(({ dueAt }) => (dueAt ?? now) <= now).map((row) => ({ ...row, dueAt: closesAt })));
  }
  await store.postponeMembers(toPostpone);
  // Marks that were already there are those of a worker that stopped halfway.
  const unsure = waiting.filter((row) => row[field] !== null);
  if (!(await store.markMembers(state, toMark))) unsure.push(...toMark.splice(0));
  const oneOfEach = inGroups(unsure).map(([first]) => first);
  const marked = [...toMark, ...(await store.selectMarked(state, oneOfEach))];

  const sealed = inGroups([...marked, ...unmarked]).map((members) => fold(state, members, endpointOf(members)));
  const isSingle = ([row]: [Waiting, ...Waiting[]]): boolean =>
    row[field] === null && row.state === 'pending' && row.readyAt <= now;
  const groups = sealed.filter((group) => !isSingle(group));
  await store.foldGroups(state, groups);
  return { singles: sealed.filter(isSingle).map(([row]) => ({ ...row, state })), carriers: groups.map(([row]) => row) };
}

/** Postpones the members that must wait for something older, and gives the others. */
async function withoutAwaiting(
  state: store.GroupingState,
  members: Waiting[],
  endpoints: Endpoint[],
): Promise<Waiting[]> {
  const open = members.filter((row) => row[store.MARK_FIELD[state]] === null);
  const until = await awaitedUntil(open, endpoints, members.length < store.MEMBER_ROWS);
  const due = [...until].filter(([row]) => Number(row.dueAt) <= Date.now());
  await store.postponeMembers(
    due.map(([row, dueAt]) => ({ ...row, dueAt })),
    { state, evenFlushed: true },
  );
  return members.filter((row) => !until.has(row));
}
