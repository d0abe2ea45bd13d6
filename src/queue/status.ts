// What workers note of themselves for queue health. It is in KVS, which costs no statement and outlasts a fault of SQL's.
import { withKvs } from '../platform/kvs';
import { MINUTE } from '../platform/time';

const LAST_SWEEP_KEY = 'last-sweep';
const STALL_KEY = 'worker-stall';
/** A worker comes back to a stall within a minute, and the sweeper within five. */
const STALL_LAPSES_MS = 6 * MINUTE;

export async function recordSweep(): Promise<void> {
  await withKvs((store) => store.set(LAST_SWEEP_KEY, Date.now()));
}

export function lastSweepAt(): Promise<number | undefined> {
  return withKvs((store) => store.get<number>(LAST_SWEEP_KEY));
}

/** A fault that workers keep meeting in a step of their own, where no one item can show it. */
export interface Stall {
  step: string;
  cause: string;
  since: number;
  lastAt: number;
}

export async function currentStall(): Promise<Stall | undefined> {
  const stall = await withKvs((store) => store.get<Stall>(STALL_KEY));
  return stall && Date.now() - stall.lastAt < STALL_LAPSES_MS ? stall : undefined;
}

export async function recordStall({ step, cause }: Pick<Stall, 'step' | 'cause'>): Promise<Stall> {
  const [before, now] = [await currentStall(), Date.now()];
  const stall = { step, cause, since: before?.since ?? now, lastAt: now };
  await withKvs((store) => store.set(STALL_KEY, stall));
  return stall;
}
