// Writers commit out of order and TiDB's auto-increment is not ordered, so readers number the messages after commit.
import { oldestFirst } from '../../model/delivery';
import { INVOCATION_LIMITS } from '../../platform/forge-limits';
import { MINUTE, SECOND } from '../../platform/time';
import { appendToFeed, markFeedComplete, selectFeedHead, selectUnplaced, type Unplaced } from './sql';

/** A message is stamped and stored within one invocation, and a statement that timed out can commit a little later. */
const LATEST_COMMIT_MS = INVOCATION_LIMITS.longestSeconds * SECOND + 5 * MINUTE;
const BATCH_ROWS = 2000;
const MOST_ROUNDS = 4;

export interface Assigned {
  /** The highest position. */
  head: number;
  /** More messages may be waiting for theirs. */
  isBehind: boolean;
}

/** Gives positions to the messages that have none. Any number may run at once, and any may be killed. */
export async function assignPositions(): Promise<Assigned> {
  let head = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const settledAt = Date.now() - LATEST_COMMIT_MS;
    const { position, completeBefore } = await selectFeedHead();
    const found = await selectUnplaced(completeBefore, BATCH_ROWS);
    head = position;
    if (found.length === 0) {
      if (position > 0 && settledAt > completeBefore + MINUTE)
        await markFeedComplete({ position, completeBefore: settledAt });
      // Another reader may have placed them since the head was read.
      return { head: (await selectFeedHead()).position, isBehind: false };
    }
    const cutAt = found.length === BATCH_ROWS ? found.at(-1)?.seenAt : undefined;
    const batch = withoutCutOff(found, cutAt).sort((a, b) => a.receivedAt - b.receivedAt || oldestFirst(a, b));
    if (!(await appendToFeed(position, batch, Math.min(settledAt, cutAt ?? Infinity)))) continue;
    head += batch.length;
    if (cutAt === undefined) return { head, isBehind: false };
  }
  return { head, isBehind: true };
}

/** Messages of one millisecond, such as a bulk request's, wait for the next batch together and so keep their order. */
function withoutCutOff(found: Unplaced[], cutAt: number | undefined): Unplaced[] {
  const whole = found.filter(({ seenAt }) => seenAt !== cutAt);
  return whole.length > 0 ? whole : found;
}
