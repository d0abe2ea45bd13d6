import { callsLeft, millisLeft, spendCall } from './budget';
import { MINUTE, SECOND, sleep } from './time';

const BACKOFF = { firstMs: 300, growth: 2 };
/** Workers hold events that are already acknowledged, so they try again sooner than the triggers that bring new ones. */
const WORKER_BACKOFF = { firstMs: 40, growth: 1.4 };
const LONGEST_PAUSE_MS = 4 * SECOND;
const MOST_TRIES = 12;
/** Left over for the caller to answer, or to ask Forge for a retry. */
const RESERVE = { ms: 5 * SECOND, calls: 5 };

/** Makes a platform call, and repeats it with backoff while it is turned away without having taken effect. */
export async function callWithBackoff<T>(
  call: () => Promise<T>,
  wasTurnedAway: (error: unknown) => boolean,
  { mostTries = MOST_TRIES, favoursWorkers = false } = {},
): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      spendCall();
      return await call();
    } catch (error) {
      const { firstMs, growth } = favoursWorkers && millisLeft() > MINUTE ? WORKER_BACKOFF : BACKOFF;
      const pause = Math.min(LONGEST_PAUSE_MS, firstMs * growth ** (tries - 1)) * (0.5 + Math.random() / 2);
      const canWait = tries < mostTries && millisLeft() > pause + RESERVE.ms && callsLeft() > RESERVE.calls;
      if (!canWait || !wasTurnedAway(error)) throw error;
      await sleep(pause);
    }
  }
}
