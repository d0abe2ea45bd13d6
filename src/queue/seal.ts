import { nextStage } from '../delivery/stages';
import { BATCH_SUBJECT, oldestFirst } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { chunk, groupBy, unique } from '../platform/collections';
import { newToken } from '../platform/ids';
import {
  type Folded,
  foldGroups,
  type GroupingState,
  type Member,
  markMembers,
  moveCarried,
  postponeMembers,
  selectMarked,
  selectWaiting,
} from '../store/groups';
import { groupBatches, groupWindow } from './grouping';

const SEAL_ROWS = 3000;
/** A fold names each row up to six times; this many, and one group more, fit a statement. */
const FOLD_ROWS = 1000;

/** Closes the windows or batches that are due at these endpoints. Gives the deliveries that moved on. */
export async function sealGroups(
  state: GroupingState,
  endpoints: Endpoint[],
): Promise<(Folded & { endpointId: string })[]> {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const lineOf = (member: Member): string => `${member.endpointId}:${state === 'collecting' ? member.subject : ''}`;
  const waiting = await selectWaiting(state, [...byId.keys()], SEAL_ROWS);
  const now = Date.now();
  const token = newToken();
  const toMark: { id: string; mark: string }[] = [];
  const toPostpone: { id: string; dueAt: number }[] = [];

  for (const members of groupBy(
    waiting.filter((member) => member.mark === null),
    lineOf,
  ).values()) {
    const { coalesce = null, batch = null } = byId.get(members[0].endpointId)?.options ?? {};
    const { closed, open, closesAt } =
      state === 'collecting'
        ? groupWindow(members, coalesce, now)
        : { closed: groupBatches(members, batch, now), open: [], closesAt: now };
    toMark.push(...closed.flatMap((group, index) => group.map(({ id }) => ({ id, mark: `${token}${index}` }))));
    toPostpone.push(...open.filter(({ dueAt }) => (dueAt ?? now) <= now).map(({ id }) => ({ id, dueAt: closesAt })));
  }
  if (toPostpone.length > 0) await postponeMembers(toPostpone);
  if (toMark.length > 0) await markMembers(state, toMark);

  // Marks that were already there are those of a worker that stopped halfway.
  const marks = unique([...toMark, ...waiting].flatMap(({ mark }) => mark ?? []));
  const marked = marks.length
    ? (await selectMarked(state, marks)).filter(({ endpointId }) => byId.has(endpointId))
    : [];
  const groups = [...groupBy(marked, (member) => `${lineOf(member)}:${member.mark}`).values()].map((members) =>
    fold(state, members, byId.get(members[0].endpointId) as Endpoint),
  );
  for (const batch of chunk(groups, { rows: FOLD_ROWS, bytes: FOLD_ROWS, sizeOf: (group) => group.length })) {
    const rows = batch.flat();
    const windowsInBatches = rows.filter((row) => row.carrierId && row.carried > 0);
    if (windowsInBatches.length > 0) await moveCarried(windowsInBatches);
    await foldGroups(state, rows);
  }
  return groups.map(([carrier]) => carrier);
}

type FoldedRow = Member & Folded;

function fold(state: GroupingState, members: [Member, ...Member[]], endpoint: Endpoint): [FoldedRow, ...FoldedRow[]] {
  const [oldest, ...others] = members.sort(oldestFirst);
  const carrier = {
    ...oldest,
    subject: state === 'batching' ? BATCH_SUBJECT : oldest.subject,
    bytes: members.reduce((sum, member) => sum + member.bytes, 0),
    carried: members.reduce((sum, member) => sum + member.carried, others.length),
    readyAt: Math.max(...members.map((member) => member.readyAt)),
  };
  return [
    { ...carrier, ...nextStage(state, carrier, endpoint), carrierId: null },
    ...others.map((member): FoldedRow => ({ ...member, state: 'carried', dueAt: null, carrierId: oldest.id })),
  ];
}
