import { getAppContext } from '@forge/api';
import { z } from 'zod';
import { ownEvent } from '../events/own-event';
import { publish } from '../events/publish';
import { SQL_LIMITS } from '../platform/forge-limits';
import { withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import { DAY, HOUR, isoTime } from '../platform/time';
import { addUpBytes, type LogTable, ROW_BYTES, selectEstimatedBytes } from '../store/storage-use';
import type { LogRange } from '../store/trim-log';
import type { Pace } from './pace';
import { trimLog } from './trim-log';

const KEY = 'storage-use';

// Shares of Forge's cap.
/** Below this the database's estimate will do, however stale it is. */
const MEASURE_ABOVE = 0.25;
const SUCCESSES = { above: 0.8, downTo: 0.7 };
/** A full database takes no new events, which is worse than losing the oldest failures. */
const FAILURES = { above: 0.9, downTo: 0.85 };

/** A stored event is what makes Forge's repeat of it a duplicate, so the newest always stay. */
const YOUNGEST_MS = HOUR;

export const storageSchema = z.object({
  checkedAt: z.iso.datetime(),
  usedBytes: z.number().describe('Approximate, and after what the guard removed.'),
  estimatedBytes: z.number().describe("By the database's own statistics; 0 when it gives none."),
  limitBytes: z.number(),
  lastWarning: z
    .object({
      at: z.iso.datetime(),
      usedBytes: z.number(),
      removedSuccesses: z.int(),
      removedFailures: z.int(),
    })
    .nullable()
    .describe('The last time that use was over the threshold, and the messages removed then.'),
});

export type StorageUse = z.output<typeof storageSchema>;

export function lastStorageUse(): Promise<StorageUse | undefined> {
  return withKvs((store) => store.get<StorageUse>(KEY));
}

/** Keeps Forge SQL below its cap, at the cost of the oldest finished messages. */
export async function guardStorage(pace: Pace): Promise<void> {
  const limitBytes = storageLimit();
  const last = await lastStorageUse();
  const [foundBytes, estimatedBytes] = await measure(limitBytes, last);
  const now = Date.now();
  let usedBytes = foundBytes;
  const trim = async (downTo: number, state: LogRange['state'], keepFailuresAfter: number): Promise<number> => {
    const excess = usedBytes - downTo * limitBytes;
    if (excess <= 0) return 0;
    const trimmed = await trimLog({ state, until: now - YOUNGEST_MS, keepFailuresAfter }, pace, excess);
    usedBytes -= trimmed.bytes;
    return trimmed.messages;
  };

  const isOver = foundBytes > SUCCESSES.above * limitBytes;
  const removedSuccesses = isOver ? await trim(SUCCESSES.downTo, 'routed', 0) : 0;
  // The pace is shared, so failures are touched only when the successes have run out, not the ration.
  const removedFailures =
    usedBytes > FAILURES.above * limitBytes
      ? (await trim(FAILURES.downTo, 'unprocessable', now)) + (await trim(FAILURES.downTo, 'routed', now - YOUNGEST_MS))
      : 0;

  const warning = { usedBytes: foundBytes, removedSuccesses, removedFailures };
  const checkedAt = isoTime(now);
  const lastWarning = isOver ? { at: checkedAt, ...warning } : (last?.lastWarning ?? null);
  await withKvs((store) =>
    store.set<StorageUse>(KEY, { checkedAt, usedBytes, estimatedBytes, limitBytes, lastWarning }),
  );
  if (!isOver) return;
  // One a day, and one more if it comes to removing failures.
  const identity = [Math.floor(now / DAY), removedFailures > 0];
  await publish([ownEvent({ type: 'storage.threshold_exceeded', identity, data: { ...warning, limitBytes } })]);
}

/** An environment of a type that is not known gets the smallest cap. */
function storageLimit(): number {
  const caps: Record<string, number> = SQL_LIMITS.storageBytes;
  return caps[getAppContext().environmentType.toUpperCase()] ?? SQL_LIMITS.storageBytes.DEVELOPMENT;
}

/** Nothing is removed on the strength of statistics alone: they would not show what the last run freed. */
async function measure(limitBytes: number, last: StorageUse | undefined): Promise<[used: number, estimated: number]> {
  const estimates = await selectEstimatedBytes().catch((error) => logFault("reading the tables' sizes", error));
  const sizes = estimates ?? new Map<string, number>();
  const total = (): number => [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
  const estimated = total();
  if (estimated > 0 && estimated < MEASURE_ABOVE * limitBytes) return [estimated, estimated];
  const isUnchanged = estimated > 0 && estimated === last?.estimatedBytes;
  if (isUnchanged && last.usedBytes < SUCCESSES.downTo * limitBytes) return [last.usedBytes, estimated];
  for (const table of Object.keys(ROW_BYTES) as LogTable[])
    sizes.set(table, await addUpBytes(table, sizes.get(table) || (last?.usedBytes ?? 0)));
  return [total(), estimated];
}
