// Starts the deliveries that a replay has picked, and sets aside one that keeps failing.
import { readyForReplay } from '../../delivery/route/resend';
import { sendAgain, sendMissed } from '../../delivery/route/send-again';
import { selectReplayable } from '../../delivery/route/sql/requeue';
import type { Endpoint } from '../../model/endpoint';
import { chunk } from '../../platform/collections';
import { isPassing, setbackOf } from '../../platform/faults';
import { withSetAside } from '../../platform/set-aside';
import { rewrittenBytes, TOUCHED_BYTES } from '../../store/driver/bounded';
import { selectMessageHeads } from '../../store/log/replay-matches';
import type { Picked } from './pick';
import type { Batch, ReplayJob, ReplayProgress } from './types';

/** Large rows take a statement for every few, so a step starts only so much of its page. */
const REWRITTEN_A_STEP = 8 * TOUCHED_BYTES;
/** With this many set aside in a row, the fault is taken for the endpoint's. */
const SET_ASIDE_IN_A_ROW = 5;

/** Gives the time to try again, or null when it has been tried enough. */
export function countFault(progress: ReplayProgress, endpointId: string, error: unknown): number | null {
  const { [endpointId]: earlier = 0, ...others } = progress.faults ?? {};
  const { faults, retryAt } = setbackOf(error, earlier);
  progress.faults = retryAt === null ? others : { ...others, [endpointId]: faults };
  return retryAt;
}

export const idsOf = ({ deliveryIds, messageIds }: Picked): string[] => [...deliveryIds, ...messageIds];

function only({ deliveryIds, messageIds }: Picked, ids: string[]): Picked {
  const wanted = new Set(ids);
  return {
    deliveryIds: deliveryIds.filter((id) => wanted.has(id)),
    messageIds: messageIds.filter((id) => wanted.has(id)),
  };
}

/** Leaves the rest of the batch in the progress, and gives the time for it. */
export async function sendSome(
  batch: Batch,
  endpoint: Endpoint,
  job: ReplayJob,
  progress: ReplayProgress,
): Promise<number> {
  const ids = idsOf(batch);
  const [taken, others] = [ids.slice(0, batch.most), ids.slice(batch.most ?? Infinity)];
  const keep = (left: string[], changes: Partial<Batch>): number => {
    progress.picked = left.length > 0 ? { ...batch, ...only(batch, left), ...changes } : null;
    return Date.now();
  };
  try {
    const { sent, rest } = await send(only(batch, taken), endpoint, job);
    progress.sent += sent;
    delete progress.faults?.[endpoint.id];
    return keep([...idsOf(rest), ...others], { most: batch.most && 2 * batch.most, setAsideInARow: 0 });
  } catch (error) {
    if (isPassing(error)) throw error;
    if (taken.length > 1) return keep(ids, { most: Math.ceil(taken.length / 2) });
    const retryAt = countFault(progress, endpoint.id, error);
    if (retryAt !== null) return Math.max(retryAt, keep(ids, {}));
    progress.setAside = withSetAside(
      progress.setAside,
      `${await messageIdOf(only(batch, taken))} to ${endpoint.id}`,
      error,
    );
    const setAsideInARow = (batch.setAsideInARow ?? 0) + 1;
    if (setAsideInARow < SET_ASIDE_IN_A_ROW) return keep(others, { setAsideInARow });
    progress.setAside = withSetAside(progress.setAside, endpoint.id, error);
    delete progress.cursors[endpoint.id];
    return keep([], {});
  }
}

/** Of the one item, or else its own id, since its row may be what cannot be read. */
async function messageIdOf(one: Picked): Promise<string | undefined> {
  const [row] = one.deliveryIds.length ? await selectReplayable(one.deliveryIds).catch(() => []) : [];
  return row?.messageId ?? idsOf(one)[0];
}

async function send(
  { deliveryIds, messageIds }: Picked,
  endpoint: Endpoint,
  { id, input }: ReplayJob,
): Promise<{ sent: number; rest: Picked }> {
  await readyForReplay(endpoint);
  const logged = deliveryIds.length ? await selectReplayable(deliveryIds) : [];
  const missed = messageIds.length ? await selectMessageHeads(messageIds) : [];
  const [again, laterDeliveries] = firstPart(deliveryIds, logged, (row) => row.textBytes);
  const [first, laterMessages] = firstPart(messageIds, missed, (message) => message.bytes);
  const started = await sendAgain(again, endpoint, {
    id,
    asOf: input.criteria.asOf,
    currentTransform: input.currentTransform,
  });
  const sent = started.length + (await sendMissed(first, endpoint));
  return { sent, rest: { deliveryIds: laterDeliveries, messageIds: laterMessages } };
}

/** In the order of `ids`, the rows that one step may rewrite, and the ids of the others. */
function firstPart<Row extends { id: string }>(
  ids: string[],
  rows: Row[],
  bytesOf: (row: Row) => number,
): [Row[], string[]] {
  const byId = new Map(rows.map((row) => [row.id, row]));
  const [first = [], ...others] = chunk(
    ids.flatMap((id) => byId.get(id) ?? []),
    { rows: Infinity, bytes: REWRITTEN_A_STEP, sizeOf: (row) => rewrittenBytes(bytesOf(row)) },
  );
  return [first, others.flat().map(({ id }) => id)];
}
