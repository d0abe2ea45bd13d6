// The part of Jira's quota that catching up, syncs and the cascade backfill share. The rest is for new events.
import { currentLimit } from './jira-account';
import { clockTime } from './jira-limit';
import { withKvs } from './kvs';
import { withLock } from './lock';
import { HOUR, MINUTE } from './time';

export const BACKGROUND_POINTS_AN_HOUR = 18_000;

const KEY = 'jira-allowance';
/** A shorter wait is the work's ordinary pace. */
const WORTH_TELLING_MS = 2 * MINUTE;

type BackgroundKind = 'catchUp' | 'sync' | 'cascade';
/** When each kind may next take a step. */
type Turns = Partial<Record<BackgroundKind, number>>;

export interface Turn {
  at: number;
  /** Why it waits, and until when. Null when there is nothing to tell. */
  problem: string | null;
}

const readTurns = async (): Promise<Turns> => (await withKvs((store) => store.get<Turns>(KEY))) ?? {};

/** To be asked before each step. From Jira's warning until the reset, it is nobody's turn. */
export async function nextTurn(kind: BackgroundKind): Promise<Turn> {
  const [turns, limit] = await Promise.all([readTurns(), currentLimit()]);
  const at = turns[kind] ?? 0;
  if (!limit || limit.until <= at) return turnAt(at);
  const why = limit.state === 'spent' ? 'is spent' : 'is nearly spent, and new events come first';
  return { at: limit.until, problem: `Jira's hourly quota ${why}. This goes on at ${clockTime(limit.until)}.` };
}

/**
 * A step's points are earned back after all that were spent before them, and its kind goes on then. So the kinds take
 * turns, however many jobs one of them has.
 */
export function spendAllowance(kind: BackgroundKind, points: number): Promise<Turn> {
  return withLock(KEY, async () => {
    const turns = await readTurns();
    const at = Math.max(Date.now(), ...Object.values(turns)) + Math.ceil((points * HOUR) / BACKGROUND_POINTS_AN_HOUR);
    await withKvs((store) => store.set<Turns>(KEY, { ...turns, [kind]: at }));
    return turnAt(at);
  });
}

function turnAt(at: number): Turn {
  if (at - Date.now() < WORTH_TELLING_MS) return { at, problem: null };
  return { at, problem: `Background work has used its share of Jira's quota. This goes on at ${clockTime(at)}.` };
}
