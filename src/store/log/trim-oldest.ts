import { chunk, groupBy } from '../../platform/collections';
import { MINUTE } from '../../platform/time';
import { withShrinkingLimit } from '../driver/bounded';
import { logStart, moveLogStartPast } from './log-start';
import {
  DELETED_BYTES,
  deleteDeliveries,
  deleteMessages,
  type Keep,
  type LoggedDelivery,
  type LogRange,
  type Oldest,
  selectCarriedByKept,
  selectLoggedDeliveries,
  selectOldest,
  type Weighed,
  weighDeliveries,
} from './trim-log';

/** As many deliveries as fit one response. */
const SLICE = { messages: 2000, deliveries: 10_000 };
/** A delivery that changed this lately may be part of a replay that is starting. It allows for clocks that differ. */
const SETTLING_MS = MINUTE;

export interface Trimmed {
  messages: number;
  bytes: number;
  /** False when the ration ran out first. */
  isDone: boolean;
}

interface Removable extends Oldest {
  deliveries: (Weighed & LoggedDelivery)[];
}

const bytesOf = (rows: Weighed[]): number => rows.reduce((sum, row) => sum + row.bytes, 0);

/** Removes the oldest messages that nothing needs, until there are no more or `wantedBytes` are freed. */
export async function trimLog(
  range: Omit<LogRange, 'since'>,
  pace: { repeat(step: () => Promise<boolean>): Promise<boolean> },
  wantedBytes = Infinity,
): Promise<Trimmed> {
  // Most upgrades send no event, so this may be the first to record it.
  await logStart();
  const keep = { failedAfter: range.keepFailuresAfter, changedAfter: Date.now() - SETTLING_MS };
  const trimmed = { messages: 0, bytes: 0 };
  let since: number | undefined = 0;
  let unjudged: Oldest[] = [];
  let removable: Removable[] = [];
  let atOnce = SLICE.messages;
  const isDone = await pace.repeat(async () => {
    if (removable.length === 0) {
      if (unjudged.length === 0 && since !== undefined)
        ({ rows: unjudged, next: since } = await selectOldest({ ...range, since }, SLICE.messages));
      if (unjudged.length === 0) return false;
      const judged = await withShrinkingLimit(atOnce, (limit) => judge(unjudged.slice(0, limit), keep));
      unjudged = unjudged.slice(judged.count);
      ({ removable, atOnce } = judged);
    }
    const [chosen = []] = chunk(removable, {
      rows: Infinity,
      bytes: Math.min(DELETED_BYTES, wantedBytes - trimmed.bytes),
      sizeOf: (message) => message.bytes + bytesOf(message.deliveries),
    });
    removable = removable.slice(chosen.length);
    const removed = await remove(chosen, keep);
    trimmed.messages += removed.messages;
    trimmed.bytes += removed.bytes;
    return trimmed.bytes < wantedBytes && (since !== undefined || unjudged.length + removable.length > 0);
  });
  return { ...trimmed, isDone };
}

/** Finds what nothing needs among the first `count` of these messages. `atOnce` suits their number of deliveries. */
async function judge(some: Oldest[], keep: Keep): Promise<{ count: number; removable: Removable[]; atOnce: number }> {
  const isAlone = some.length === 1;
  const logged = await selectLoggedDeliveries(some, keep, isAlone ? Number.MAX_SAFE_INTEGER : SLICE.deliveries);
  if (logged.length === SLICE.deliveries && !isAlone) return judge(some.slice(0, Math.ceil(some.length / 4)), keep);
  const neededBy = (rows: LoggedDelivery[]): Set<string> => new Set(rows.map(({ messageId }) => messageId));
  const live = neededBy(logged.filter(({ isKept }) => isKept));
  const finished = logged.filter(({ messageId }) => !live.has(messageId));
  const carried = neededBy(await selectCarriedByKept(finished, keep));
  const spent = finished.filter(({ messageId }) => !carried.has(messageId));
  const weights = await weighDeliveries(spent.map(({ id }) => id));
  const byMessage = groupBy(spent, ({ messageId }) => messageId);
  const removable = some
    .filter(({ id }) => !live.has(id) && !carried.has(id))
    .map((message) => ({
      ...message,
      deliveries: (byMessage.get(message.id) ?? []).map((row) => ({ ...row, bytes: weights.get(row.id) ?? 0 })),
    }));
  const fitting = Math.ceil((some.length * 0.75 * SLICE.deliveries) / (logged.length + 1));
  return { count: some.length, removable, atOnce: Math.min(SLICE.messages, fitting) };
}

async function remove(chosen: Removable[], keep: Keep): Promise<Omit<Trimmed, 'isDone'>> {
  if (chosen.length === 0) return { messages: 0, bytes: 0 };
  await moveLogStartPast(chosen.at(-1)?.receivedAt ?? 0);
  const deliveries = chosen.flatMap((message) => message.deliveries);
  const carried = deliveries.filter((row) => row.carrierMessageId !== null);
  await deleteDeliveries(
    deliveries.filter((row) => row.carrierMessageId === null),
    keep,
  );
  // A carrier that a replay reached first has stayed, and needs what it carries.
  const spared = new Set(await selectCarriedByKept(carried, keep));
  await deleteDeliveries(
    carried.filter((row) => !spared.has(row)),
    keep,
  );
  const messages = await deleteMessages(chosen);
  return { messages, bytes: Math.round(((bytesOf(deliveries) + bytesOf(chosen)) * messages) / chosen.length) };
}
