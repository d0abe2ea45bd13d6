import { getAppContext } from '@forge/api';
import { z } from 'zod';
import { ownEvent } from '../../events/own-event';
import { publish } from '../../events/publish';
import { SQL_LIMITS } from '../../platform/forge-limits';
import { withKvs } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { DAY, HOUR, isoTime } from '../../platform/time';
import {
  addUpPiece,
  addUpSmallTables,
  selectEstimatedBytes,
  selectLastArrival,
  TEXT_TABLES,
} from '../../store/log/storage-use';
import type { LogRange } from '../../store/log/trim-log';
import { trimLog } from '../../store/log/trim-oldest';
import { bytesADayOf, type DayOfGrowth, withGrowth } from './growth';
import type { Pace } from './pace';

const KEY = 'storage-use';

// Shares of Forge's cap.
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
  bytesADay: z.number().nullable().describe('What was added in the last week; null until it has been measured twice.'),
  daysThatFit: z
    .int()
    .nullable()
    .describe('Of log at that rate, before any is removed early; null if nothing is added.'),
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

interface Stored extends Omit<StorageUse, 'bytesADay' | 'daysThatFit'> {
  /** Changes with any sign of a write, and daily. */
  fingerprint?: string;
  growth?: DayOfGrowth[];
}

const readStored = (): Promise<Stored | undefined> => withKvs((store) => store.get<Stored>(KEY));

export async function lastStorageUse(): Promise<StorageUse | undefined> {
  const stored = await readStored();
  if (!stored) return undefined;
  const { fingerprint: _fingerprint, growth = [], ...use } = stored;
  const bytesADay = bytesADayOf(growth);
  const daysThatFit = bytesADay ? Math.floor((SUCCESSES.above * use.limitBytes) / bytesADay) : null;
  return { ...use, bytesADay, daysThatFit };
}

/** Keeps Forge SQL below its cap, at the cost of the oldest finished messages. */
export async function guardStorage(pace: Pace): Promise<void> {
  const limitBytes = storageLimit();
  const last = await readStored();
  const estimates = await selectEstimatedBytes().catch((error) => logFault("reading the tables' sizes", error));
  const estimatedBytes = totalOf(estimates ?? new Map());
  const fingerprint = [estimatedBytes, await selectLastArrival(), Math.floor(Date.now() / DAY)].join();
  const isIdle = estimatedBytes > 0 && fingerprint === last?.fingerprint;
  const foundBytes =
    isIdle && last.usedBytes < SUCCESSES.downTo * limitBytes
      ? last.usedBytes
      : await addUp(estimates ?? new Map(), pace);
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
  const growth = last
    ? withGrowth(last.growth ?? [], foundBytes - last.usedBytes, now - Date.parse(last.checkedAt), now)
    : [];
  await withKvs((store) =>
    store.set<Stored>(KEY, { checkedAt, usedBytes, estimatedBytes, limitBytes, lastWarning, fingerprint, growth }),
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

const totalOf = (sizes: Map<string, number>): number => [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);

/** The statistics count only for tables with no large texts: they leave those out, and lag behind what was freed. */
async function addUp(estimates: Map<string, number>, pace: Pace): Promise<number> {
  // If that is refused, every table is taken in pieces.
  const small = await addUpSmallTables().catch(() => new Map<string, number>());
  const sizes = new Map([...estimates, ...small]);
  for (const table of TEXT_TABLES.filter((name) => !small.has(name))) {
    let [bytes, after] = [0, ''];
    const isWhole = await pace.repeat(async () => {
      const piece = await addUpPiece(table, after);
      bytes += piece.bytes;
      after = piece.next ?? after;
      return piece.next !== undefined;
    });
    if (!isWhole) throw new Error(`The database was too slow for the table ${table} to be added up.`);
    sizes.set(table, bytes);
  }
  return totalOf(sizes);
}
