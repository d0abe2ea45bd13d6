// What workers tell each other through KVS, which has none of SQL's limits. Losing it costs statements, never an event.
import { claimKey, withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import { MINUTE, SECOND } from '../platform/time';
import type { Backlog } from './sql/snapshot';

const KEY = 'worker-hints';
const STANDBY_SEATS = 8;

export interface SharedState {
  /** The last leader's token, kept after it has gone. */
  leader: string;
  leadsUntil: number;
  /** So many events have come that the queue's quota may be spent. */
  isFlooded: boolean;
  backlogs: Backlog[];
  /** The endpoints that the last leader found responsive, so that the next need not start slowly. */
  responsive?: { until: number; versions: Responsive };
}

/** By endpoint id, the version that was responsive. */
export type Responsive = Record<string, number>;

export const NO_SHARED_STATE: SharedState = { leader: '', leadsUntil: 0, isFlooded: false, backlogs: [] };

export async function readSharedState(): Promise<SharedState> {
  const stored = await withKvs((store) => store.get<SharedState>(KEY)).catch((error) =>
    logFault("reading the workers' shared state", error),
  );
  return stored ?? NO_SHARED_STATE;
}

export async function writeSharedState(shared: SharedState): Promise<void> {
  await withKvs((store) => store.set(KEY, shared)).catch((error) =>
    logFault("writing the workers' shared state", error),
  );
}

/**
 * One of the workers that stand to follow this leader wins. If KVS fails, each works alone. An election is named by
 * its second, so that a winner's death does not block the next, and takes the second before too, lest both have a winner.
 */
export async function standForElection({ leader }: SharedState): Promise<'leader' | 'candidate' | 'alone'> {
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
