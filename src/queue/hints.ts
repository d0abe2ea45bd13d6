// What workers tell each other through KVS, which has none of SQL's limits. A lost hint costs statements, never an event.
import { claimKey, withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import { MINUTE, SECOND } from '../platform/time';
import type { Backlog } from './sql/snapshot';

const HINTS_KEY = 'worker-hints';
const STANDBY_SEATS = 8;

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

/**
 * One of the workers that stand to follow this leader wins. If KVS fails, each works alone. An election is named by
 * its second, so that a winner's death does not block the next, and takes the second before too, lest both have a winner.
 */
export async function standForElection({ leader }: Hints): Promise<'leader' | 'candidate' | 'alone'> {
  const second = Math.floor(Date.now() / SECOND);
  const claim = (of: number): Promise<boolean> => claimKey(`leader-after:${leader}:${of}`, 1);
  try {
    return (await claim(second - 1)) && (await claim(second)) ? 'leader' : 'candidate';
  } catch {
    return 'alone';
  }
}

/** True for a few workers a minute. It reads first, since a read costs a twentieth of a write. */
export function takeStandbySeat(): Promise<boolean> {
  const seat = `standby:${Math.floor(Date.now() / MINUTE)}:${Math.floor(Math.random() * STANDBY_SEATS)}`;
  return withKvs((store) => store.get(seat))
    .then((isTaken) => !isTaken && claimKey(seat, 1))
    .catch(() => false);
}
