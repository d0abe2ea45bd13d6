import type { Clock } from '../clock';

/** A sliding window, which is the stricter reading of "so many a minute". */
export class RateWindow {
  readonly #uses: { at: number; amount: number }[] = [];
  #used = 0;

  constructor(
    private readonly clock: Clock,
    private readonly most: number,
    private readonly windowMs: number,
  ) {}

  /** A refused use is not counted. */
  take(amount = 1): boolean {
    const now = this.clock.now();
    while (this.#uses[0] && this.#uses[0].at <= now - this.windowMs) this.#used -= this.#uses.shift()?.amount ?? 0;
    if (this.#used + amount > this.most) return false;
    this.#uses.push({ at: now, amount });
    this.#used += amount;
    return true;
  }
}
