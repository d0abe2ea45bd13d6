// The site's one account of Jira's quota: the points that it spent in each hour, and Jira's last word on the limit.
import { callsLeft, millisLeft } from './budget';
import { type JiraLimit, tightestLimit } from './jira-limit';
import { hourOf, type JiraUse, limitSeen, type PointsByUse, type Tally, withTally } from './jira-tally';
import { withKvs, withKvsOnce } from './kvs';
import { logFault } from './log';
import { SECOND } from './time';

const LIMIT_KEY = 'jira-limit';
/** So that invocations which end together seldom write the same key. */
const SHARDS = [0, 1, 2, 3];
const TTL = { value: 2, unit: 'HOURS' } as const;
const MOST_SWAPS = 4;
const STORE_EVERY_MS = 30 * SECOND;
/** With less than this left, the count is dropped: the invocation's answer matters more. */
const RESERVE = { calls: 4, ms: 2 * SECOND };
/** A remainder that has fallen by less is not worth a write. */
const REMAINDER_STEP = 500;

const keyOf = (hour: number, shard: number): string => `jira-points:${hour}:${shard}`;

/** Counts what an entry point spends. It is stored at the end, and beside the work in a long run or when Jira warns. */
export async function withJiraAccount<T>(use: JiraUse, run: () => Promise<T>): Promise<T> {
  let storing = Promise.resolve();
  let last: { at: number; limit?: JiraLimit } = { at: Date.now() };
  const store = (): void => {
    const [unstored, limit] = [tally.unstored, tally.limit === last.limit ? undefined : tally.limit];
    [tally.unstored, last] = [new Map(), { at: Date.now(), limit: tally.limit }];
    storing = storing
      .then(async () => {
        if (limit) await storeLimit(limit);
        for (const [hour, points] of unstored) await addPoints(hour, points);
      })
      .catch((error) => logFault("counting Jira's quota", error));
  };
  const tally: Tally = {
    unstored: new Map(),
    afterAnswer() {
      if (tally.limit?.state !== last.limit?.state || Date.now() - last.at >= STORE_EVERY_MS) store();
    },
  };
  try {
    return await withTally(tally, use, run);
  } finally {
    store();
    await storing;
  }
}

const hasRoom = (): boolean => callsLeft() > RESERVE.calls && millisLeft() > RESERVE.ms;

async function storeLimit(limit: JiraLimit): Promise<void> {
  if (!hasRoom()) return;
  const known = tightestLimit(Date.now(), await withKvsOnce((store) => store.get<JiraLimit>(LIMIT_KEY)));
  if (tightestLimit(Date.now(), known, limit) !== limit) return;
  const isNews =
    known?.state !== limit.state || (known.remaining ?? Infinity) - (limit.remaining ?? 0) >= REMAINDER_STEP;
  if (isNews) await withKvsOnce((store) => store.set(LIMIT_KEY, limit));
}

/**
 * KVS cannot add, and a lock would double the calls. But a write gives back what it replaced, so whatever another
 * invocation added since the read is seen, and is added again.
 */
async function addPoints(hour: number, points: PointsByUse): Promise<void> {
  let owed = points;
  for (let swaps = 0; swaps < MOST_SWAPS && Object.keys(owed).length > 0 && hasRoom(); swaps++) {
    const key = keyOf(hour, Math.floor(Math.random() * SHARDS.length));
    const read = (await withKvsOnce((store) => store.get<PointsByUse>(key))) ?? {};
    const replaced = await withKvsOnce((store) =>
      store.set(key, combined(read, owed), { keyPolicy: 'OVERRIDE', returnValue: 'PREVIOUS', ttl: TTL }),
    );
    owed = combined(replaced?.value ?? {}, read, -1);
  }
}

function combined(first: PointsByUse, second: PointsByUse, sign = 1): PointsByUse {
  const uses = Object.keys({ ...first, ...second }) as JiraUse[];
  const sums = uses.map((use) => [use, (first[use] ?? 0) + sign * (second[use] ?? 0)] as const);
  return Object.fromEntries(sums.filter(([, points]) => points !== 0));
}

export async function pointsThisHour(): Promise<PointsByUse> {
  const hour = hourOf(Date.now());
  const shards = await Promise.all(
    SHARDS.map((shard) => withKvs((store) => store.get<PointsByUse>(keyOf(hour, shard)))),
  );
  return shards.reduce<PointsByUse>((sum, shard) => combined(sum, shard ?? {}), {});
}

/** Nothing while Jira has not warned in this hour. */
export async function currentLimit(): Promise<JiraLimit | undefined> {
  return tightestLimit(Date.now(), await withKvs((store) => store.get<JiraLimit>(LIMIT_KEY)), limitSeen());
}
