import { chunk, groupBy } from '../platform/collections';
import {
  deleteDeliveries,
  deleteMessages,
  type LogRange,
  selectFirstSlice,
  selectRemovable,
  selectWeighedDeliveries,
  type Weighed,
} from '../store/trim-log';
import type { Pace } from './pace';

/** A statement may use 16 MiB of memory, and a delete holds its rows there. */
const STEP = { messages: 500, deliveries: 2000, bytes: 3_000_000 };

export interface Trimmed {
  messages: number;
  bytes: number;
  /** False when the ration ran out first. */
  isDone: boolean;
}

const bytesOf = (rows: Weighed[]): number => rows.reduce((sum, row) => sum + row.bytes, 0);
const idsOf = (rows: Weighed[]): string[] => rows.map(({ id }) => id);
const firstOf = <Row extends Weighed>(rows: Row[], bytes: number): Row[] =>
  chunk(rows, { rows: Infinity, bytes, sizeOf: (row) => row.bytes })[0] ?? [];

/** Removes the oldest messages that nothing needs, until there are no more or `wantedBytes` are freed. */
export async function trimLog(range: Omit<LogRange, 'since'>, pace: Pace, wantedBytes = Infinity): Promise<Trimmed> {
  const trimmed = { messages: 0, bytes: 0 };
  let since = 0;
  const isDone = await pace.repeat(async () => {
    const until = await selectFirstSlice({ ...range, since });
    if (until === undefined) return false;
    const found = await selectRemovable({ ...range, since, until }, STEP.messages);
    if (found.length === 0) {
      since = until + 1;
      return since <= range.until;
    }
    const removed = await removeFirst(
      found,
      Math.min(STEP.bytes, wantedBytes - trimmed.bytes),
      range.keepFailuresAfter,
    );
    trimmed.messages += removed.messages;
    trimmed.bytes += removed.bytes;
    return trimmed.bytes < wantedBytes;
  });
  return { ...trimmed, isDone };
}

/** A message with more deliveries than fit one step loses some now, and is found again. */
async function removeFirst(
  found: Weighed[],
  mostBytes: number,
  keepFailuresAfter: number,
): Promise<Omit<Trimmed, 'isDone'>> {
  const candidates = firstOf(found, mostBytes);
  const byMessage = groupBy(await selectWeighedDeliveries(idsOf(candidates), STEP.deliveries), (row) => row.messageId);
  const whole = candidates.map(({ id, bytes }) => ({ id, bytes: bytes + bytesOf(byMessage.get(id) ?? []) }));
  const chosen = candidates.slice(0, firstOf(whole, mostBytes).length);
  const deliveries = firstOf(
    chosen.flatMap(({ id }) => byMessage.get(id) ?? []),
    STEP.bytes,
  );
  if (deliveries.length > 0) await deleteDeliveries(idsOf(deliveries), keepFailuresAfter);
  const messages = await deleteMessages(idsOf(chosen));
  return { messages, bytes: bytesOf(deliveries) + Math.round((bytesOf(chosen) * messages) / chosen.length) };
}
