import { SECOND } from '../platform/time';

/** In a burst one worker leads. A candidate has lost the election, and has not yet seen the winner. */
export type Role = 'alone' | 'leader' | 'candidate' | 'follower';

/** What a worker knows. */
export interface Situation {
  now: number;
  role: Role;
  /** When it last looked for work, and when the work that it saw is next due. */
  lookedAt: number;
  dueAt: number;
  /** It has since changed something whose effect it has not seen. */
  isStale: boolean;
  /** Its requests and job steps that are under way, and results that are not yet written. */
  inFlight: number;
  /** Its last pass started a request or a job step. */
  hasStarted: boolean;
  /** Passes in a row that met a fault and moved nothing. */
  faults: number;
  hasBudget: boolean;
  /** Until then it stays while another leads, to take over. It does not leave and come back: a retry may be late. */
  standbyUntil: number;
}

/** A wait ends early for a result if `orResult`. Leaving with a `wakeAt` that has come hands the work over. */
export type Move = { do: 'work' } | { do: 'wait'; until: number; orResult: boolean } | { do: 'leave'; wakeAt: number };

/** A pass is 10 to 20 statements, so a leader leaves most of Forge's 150 a second for storing events. */
const LEADER_PASS_MS = SECOND / 2;
const LONGEST_POLL_MS = 5 * SECOND;
const FAULTS = { most: 4, wakeAfterMs: 10 * SECOND };

export function nextMove(situation: Situation): Move {
  const { now, role, lookedAt, dueAt, faults, hasBudget } = situation;
  const leave = (wakeAt: number): Move => ({ do: 'leave', wakeAt });
  const lookAt = (until: number, orResult: boolean): Move =>
    until <= now ? { do: 'work' } : { do: 'wait', until, orResult };
  if (!hasBudget) return leave(now);
  if (faults >= FAULTS.most) return leave(now + FAULTS.wakeAfterMs);
  if (faults > 0) return lookAt(lookedAt + faults * SECOND, false);
  if (role === 'leader' || role === 'candidate') return lookAt(lookedAt + LEADER_PASS_MS, false);
  if (situation.isStale) return { do: 'work' };
  if (role === 'follower' && situation.standbyUntil > now) return lookAt(lookedAt + SECOND, true);
  // What was already due when it looked is work that it could not start.
  const isNew = dueAt > lookedAt;
  if (situation.inFlight > 0)
    return lookAt(isNew ? Math.min(dueAt, lookedAt + LONGEST_POLL_MS) : lookedAt + SECOND, true);
  // A wake-up is timed to the second and may come late, so the worker that is sending stays for what is nearly due.
  if (isNew && dueAt <= now + (situation.hasStarted ? SECOND : 0)) return lookAt(dueAt, true);
  // Even work that is due gets a second's delay, so that nothing can make workers spin.
  return leave(Math.max(dueAt, now + SECOND));
}
