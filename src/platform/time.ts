export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Waits for the promise or the time, whichever comes first, and leaves no timer behind. */
export async function waitAtMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await Promise.race([promise, new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets one waiter test a condition again whenever something happens. */
export class Signal {
  notify: () => void = () => {};

  async waitUntil(mostMs: number, isMet: () => boolean): Promise<void> {
    if (isMet()) return;
    await waitAtMost(mostMs, new Promise<void>((resolve) => (this.notify = () => isMet() && resolve())));
  }
}

export function isoTime(epochMs: number): string {
  return new Date(epochMs).toISOString();
}
