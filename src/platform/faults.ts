// The one rule for faults: what kind an error is, and what follows for the work that met it.
import { callsLeft } from './budget';
import { chunk } from './collections';
import { ERRNO, type ForgeAnswer, hasErrno, isTimeout, isTooMuch } from './forge-errors';
import { JiraError } from './jira';
import { describeError, rootCause } from './log';
import { Refusal } from './refusal';
import { HOUR, MINUTE, SECOND } from './time';

const BACKOFF_MS = { first: 2 * SECOND, most: 5 * MINUTE };
/** Jira's quota is reset on the hour. */
const LONGEST_ASKED_MS = HOUR;
/** A shorter wait that Jira keeps asking for grows as any other does. */
const SHORT_ASK_MS = 45 * SECOND;
/** A fault that looks lasting is still tried a few times, in case it is not. */
export const LASTING_TRIES = 4;
/** With this many in a row, work has been held up for over five minutes, and the admins are told. */
export const FAULTS_TO_TELL = 9;
/** Bounds what finding the faulty items of one batch may cost, and leaves a worker the calls to hand over. */
const SPLITS = { most: 32, callsKept: 120 };
/** Keeps the count within its column. */
const MOST_COUNTED = 30_000;

/** The database blames the statement or its values. Any other error of its own may be an outage. */
const LASTING_ERRNOS = [ERRNO.nullRefused, ERRNO.duplicateKey, ...ERRNO.badStatement, ...ERRNO.badValue];
const LASTING_SQL_CODES = ['INVALID_SQL_QUERY', 'SQL_POLICY_VIOLATION'];
/** KVS blames the key or the value. */
const LASTING_KVS_STATUSES = [400, 409, 413, 422];

/** A call to SQL or KVS that got no answer. */
class Unanswered extends Error {}

/** For a call to SQL or KVS, whose network errors would otherwise look like faults of our own code. */
export function asForgeCall<Result>(call: Promise<Result>): Promise<Result> {
  return call.catch((error: Error) => {
    const isClients = /^(Forge(SQL|Kvs)|Range)Error$/.test(error.name) || 'responseDetails' in error;
    throw isClients ? error : new Unanswered(`Forge did not answer: ${describeError(error)}`);
  });
}

/**
 * A passing fault is an outage or a limit of Forge's or Jira's, and the same work may well succeed later.
 * Every other is lasting, and so is an error that nobody foresaw.
 */
export function isPassing(error: unknown): boolean {
  const root = rootCause(error);
  if (root instanceof JiraError) return [0, 408, 429].includes(root.status) || root.status >= 500;
  if (root instanceof Refusal) return root.isPassing;
  const { name, code = '', responseDetails } = (root ?? {}) as ForgeAnswer;
  if (!responseDetails) return root instanceof Unanswered;
  if (name !== 'ForgeSQLError') return !LASTING_KVS_STATUSES.includes(responseDetails.status ?? 0);
  if (isTooMuch(root)) return isTimeout(root);
  return !hasErrno(root, ...LASTING_ERRNOS) && !LASTING_SQL_CODES.includes(code);
}

/** Jira turns the app away. For one item that is lasting. Long work waits for it, since permissions lag an install. */
export function isDenied(error: unknown): error is JiraError {
  return error instanceof JiraError && (error.status === 401 || error.status === 403);
}

/** What becomes of a piece of work that met a fault. */
export interface Setback {
  cause: string;
  /** In a row, with this one. */
  faults: number;
  /** Null when the work is to fail, which a passing fault never brings about. */
  retryAt: number | null;
}

export function setbackOf(error: unknown, earlierFaults: number, lastingTries = LASTING_TRIES): Setback {
  // After one wait this long, the next fault has held the work up for long enough to tell.
  const isLong = askedWaitOf(error) >= BACKOFF_MS.most;
  const faults = Math.min(Math.max(earlierFaults + 1, isLong ? FAULTS_TO_TELL - 1 : 0), MOST_COUNTED);
  const isOver = faults >= lastingTries && !isPassing(error);
  return { cause: describeError(error), faults, retryAt: isOver ? null : retryTimeOf(error, earlierFaults) };
}

/**
 * The wait doubles with each fault. It ends on a shared beat, so that work which waits out an outage is tried together.
 * Unless the fault is Jira's, that is one of two beats, so that in time an item is parted from a faulty neighbour.
 */
export function retryTimeOf(error: unknown, earlierFaults: number): number {
  const now = Date.now();
  const askedMs = askedWaitOf(error);
  const waitMs = Math.min(BACKOFF_MS.most, BACKOFF_MS.first * 2 ** earlierFaults);
  if (askedMs > 0) return now + Math.max(askedMs, askedMs < SHORT_ASK_MS ? waitMs : 0);
  const onBeat = (beatMs: number, beats: number): number => (Math.floor(now / beatMs) + beats) * beatMs;
  return error instanceof JiraError ? onBeat(waitMs / 2, 2) : onBeat(waitMs / 4, Math.random() < 0.5 ? 3 : 4);
}

function askedWaitOf(error: unknown): number {
  return error instanceof JiraError && isPassing(error) ? Math.min(error.retryAfterMs ?? 0, LONGEST_ASKED_MS) : 0;
}

export interface Faulted<Item> {
  item: Item;
  error: unknown;
  /** It failed when run by itself. Otherwise the fault may be a neighbour's, and must not end it. */
  isOwn: boolean;
}

/**
 * Runs a batch, which must be safe to repeat, so that one item's fault costs the others nothing: a part that fails is
 * halved. If both halves meet a passing fault, and so does an item of each by itself, it is an outage and all are left.
 * Gives the items that were not done.
 */
export async function isolateFaults<Item>(
  items: Item[],
  run: (part: Item[]) => Promise<unknown>,
): Promise<Faulted<Item>[]> {
  let mayBeOutage = true;
  const left: Faulted<Item>[] = [];
  /** Parts that have failed, or are what is left of one. */
  const unsure: { part: Item[]; error: unknown }[] = [];
  const tryPart = async (part: Item[]): Promise<void> => {
    try {
      await run(part);
      mayBeOutage = false;
    } catch (error) {
      mayBeOutage &&= isPassing(error);
      if (part.length === 1) left.push({ item: part[0] as Item, error, isOwn: true });
      else unsure.push({ part, error });
    }
  };
  const halve = async (part: Item[]): Promise<void> => {
    for (const half of chunk(part, { rows: Math.ceil(part.length / 2) })) await tryPart(half);
  };
  if (items.length > 0) await tryPart(items);
  await halve(unsure.shift()?.part ?? []);
  for (const { part } of mayBeOutage ? [...unsure] : [])
    await tryPart(part.splice(Math.floor(Math.random() * part.length), 1));
  // Breadth first, so that the largest sound parts go before the splits run out.
  const maySplit = (splits: number): boolean => splits < SPLITS.most && callsLeft() > SPLITS.callsKept;
  for (let splits = 1; !mayBeOutage && unsure.length > 0 && maySplit(splits); splits++)
    await halve(unsure.shift()?.part ?? []);
  return [...left, ...unsure.flatMap(({ part, error }) => part.map((item) => ({ item, error, isOwn: false })))];
}

export function setbackOfPart({ error, isOwn }: Faulted<unknown>, earlierFaults: number): Setback {
  return setbackOf(error, earlierFaults, isOwn ? LASTING_TRIES : Infinity);
}

/** Nothing when Jira turns the question down for good. A passing fault is thrown, since it is no answer. */
export async function unlessRefused<T>(question: Promise<T>): Promise<T | undefined> {
  try {
    return await question;
  } catch (error) {
    if (error instanceof JiraError && !isPassing(error)) return undefined;
    throw error;
  }
}
