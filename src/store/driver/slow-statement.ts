// The app's own timing of its SQL, for where the database keeps none. In KVS, since SQL is what is slow.
import { callsLeft, isSlowestYet, millisLeft } from '../../platform/budget';
import { withKvs } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { clip } from '../../platform/text';
import { SECOND } from '../../platform/time';

const KEY = 'slowest-statement';
/** Anything quicker costs no call to note. */
export const SLOW_STATEMENT_MS = 300;
export const STATEMENT_LENGTH = 2000;
/** With less than this left, the invocation's own work comes first. */
const RESERVE = { calls: 20, ms: 10 * SECOND };

export interface SlowStatement {
  statement: string;
  durationMs: number;
}

/** Keeps the slowest since the last check. It is given the statement's text alone, never its parameters. */
export async function noteTiming(query: string, durationMs: number): Promise<void> {
  if (durationMs <= SLOW_STATEMENT_MS || !isSlowestYet(durationMs)) return;
  if (callsLeft() < RESERVE.calls || millisLeft() < RESERVE.ms) return;
  try {
    const known = await withKvs((store) => store.get<SlowStatement>(KEY));
    if (known && known.durationMs >= durationMs) return;
    await withKvs((store) => store.set(KEY, { statement: shortened(query), durationMs }));
  } catch (error) {
    logFault('noting a slow statement', error);
  }
}

export async function takeSlowestStatement(): Promise<SlowStatement | undefined> {
  const slowest = await withKvs((store) => store.get<SlowStatement>(KEY));
  if (slowest) await withKvs((store) => store.delete(KEY));
  return slowest;
}

function shortened(query: string): string {
  return clip(query.replace(/\s+/g, ' ').replace(/\?(, \?)+/g, '...'), STATEMENT_LENGTH);
}
