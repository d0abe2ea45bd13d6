import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Timer {
  at: number;
  fire: () => void;
}

/**
 * The sandbox's time. A flowing clock runs with the real one between moves. A frozen clock moves only when asked,
 * so that real work takes no time. Neither jumps while real input or output is under way.
 */
export class Clock {
  /** Soonest last, so that firing pops. */
  #timers: Timer[] = [];
  #realTimer: NodeJS.Timeout | undefined;
  #busy = 0;
  #onIdle: (() => void)[] = [];
  #stepping: Promise<unknown> = Promise.resolve();
  readonly #startedAt: number;
  offsetMs = 0;

  constructor(
    readonly isFrozen: boolean,
    startAt = Date.now(),
  ) {
    this.#startedAt = startAt;
  }

  now(): number {
    return (this.isFrozen ? this.#startedAt : Date.now()) + this.offsetMs;
  }

  after(ms: number, fire: () => void): Timer {
    const timer = { at: this.now() + Math.max(0, Math.ceil(ms) || 0), fire };
    const index = this.#firstAtOrBefore(timer.at);
    this.#timers.splice(index, 0, timer);
    if (index === this.#timers.length - 1) this.#arm();
    return timer;
  }

  cancel(timer: Timer): void {
    const index = this.#timers.indexOf(timer, this.#firstAtOrBefore(timer.at));
    if (index >= 0) this.#timers.splice(index, 1);
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  /** Marks real work, which the clock must not jump over. */
  async during<T>(work: Promise<T>): Promise<T> {
    this.#busy += 1;
    try {
      return await work;
    } finally {
      this.#busy -= 1;
      if (this.#busy === 0) for (const resume of this.#onIdle.splice(0)) resume();
    }
  }

  /** Fires timers in order for as long as `goOn` says so of the next one's time. */
  async runWhile(goOn: (nextAt: number) => boolean): Promise<void> {
    while (await this.#step(goOn));
  }

  async advanceTo(time: number): Promise<void> {
    await this.runWhile((nextAt) => {
      if (nextAt <= Math.max(time, this.now())) return true;
      this.#jumpTo(time);
      return false;
    });
  }

  /** From here on, a flowing clock shows the real time. */
  dropOffset(): void {
    this.offsetMs = 0;
    this.#arm();
  }

  /** Waits for something that may itself be waiting on this clock. */
  async until<T>(promise: Promise<T>): Promise<T> {
    let isSettled = false;
    const settle = (): void => {
      isSettled = true;
    };
    promise.then(settle, settle);
    if (this.isFrozen) await this.runWhile(() => !isSettled);
    return promise;
  }

  async stop(): Promise<void> {
    this.#timers = [];
    await this.#idle();
    this.#timers = [];
    clearTimeout(this.#realTimer);
  }

  /** One at a time, or a second caller would jump before the work that the first has started shows as busy. */
  #step(goOn: (nextAt: number) => boolean): Promise<boolean> {
    const step = this.#stepping.then(async () => {
      await this.#idle();
      const nextAt = this.#timers.at(-1)?.at ?? Infinity;
      if (!goOn(nextAt) || nextAt === Infinity) return false;
      this.#jumpTo(nextAt);
      this.#fireDue();
      return true;
    });
    this.#stepping = step;
    return step;
  }

  async #idle(): Promise<void> {
    do {
      if (this.#busy > 0) await new Promise<void>((resume) => this.#onIdle.push(resume));
      await nextTurn();
    } while (this.#busy > 0);
  }

  #jumpTo(time: number): void {
    this.offsetMs += Math.max(0, time - this.now());
    this.#arm();
  }

  #fireDue(): void {
    const due = this.#timers.splice(this.#firstAtOrBefore(this.now())).reverse();
    for (const timer of due) timer.fire();
    this.#arm();
  }

  #arm(): void {
    if (this.isFrozen) return;
    clearTimeout(this.#realTimer);
    const next = this.#timers.at(-1);
    if (next) this.#realTimer = setTimeout(() => this.#fireDue(), Math.min(next.at - this.now(), 2 ** 31 - 1));
  }

  #firstAtOrBefore(time: number): number {
    let [low, high] = [0, this.#timers.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#timers[middle] as Timer).at > time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
