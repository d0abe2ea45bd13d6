import { DAY, SECOND } from '../../platform/time';

const JITTER = 0.2;
export const LONGEST_RETRY_AFTER_MS = DAY;

/** The wait after a delivery's nth failure; nothing once the schedule has ended. `random` is from 0 to 1. */
export function retryDelay(
  retrySeconds: readonly number[],
  failures: number,
  retryAfterMs: number | undefined,
  random: number,
): number | undefined {
  const gap = retrySeconds[failures - 1];
  if (gap === undefined) return undefined;
  return Math.max(Math.round(gap * SECOND * (1 + JITTER * (2 * random - 1))), askedDelay(retryAfterMs, random));
}

/** Jitter only adds to what a receiver asked for, so that no retry comes early. */
export function askedDelay(retryAfterMs: number | undefined, random: number): number {
  return Math.ceil(Math.min((retryAfterMs ?? 0) * (1 + (JITTER / 2) * random), LONGEST_RETRY_AFTER_MS));
}
