// What workers tell each other through KVS, which has none of SQL's limits. A lost hint costs statements, never an event.
import { withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import type { Backlog } from './snapshot';

const HINTS_KEY = 'worker-hints';

export interface Hints {
  /** The last leader's token, kept after it has gone. */
  leader: string;
  leadsUntil: number;
  /** So many events have come that the queue's quota may be spent. */
  isFlooded: boolean;
  backlogs: Backlog[];
}

export const NO_HINTS: Hints = { leader: '', leadsUntil: 0, isFlooded: false, backlogs: [] };

export async function readHints(): Promise<Hints> {
  const stored = await withKvs((store) => store.get<Hints>(HINTS_KEY)).catch((error) =>
    logFault("reading the workers' hints", error),
  );
  return stored ?? NO_HINTS;
}

export async function writeHints(hints: Hints): Promise<void> {
  await withKvs((store) => store.set(HINTS_KEY, hints)).catch((error) => logFault("writing the workers' hints", error));
}
