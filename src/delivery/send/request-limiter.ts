import type { Endpoint } from '../../model/endpoint';
import { SECOND } from '../../platform/time';
import type { Outcome } from '../settle/outcomes';

/** Requests in flight to one endpoint, across all workers. Workers that claim at the same moment can exceed it. */
export const ENDPOINT_CONCURRENCY = 50;

const PROMPT_MS = SECOND / 2;
const LONGEST_WAIT_MS = 2 * SECOND;

/**
 * One worker's requests to one endpoint. Deliveries that were claimed ahead wait here for a slot. They are called
 * off as soon as the endpoint is seen to fail, to slow or to have been changed.
 */
export class RequestLimiter {
  readonly #waiting: { since: number; resolve(hasSlot: boolean): void }[] = [];
  #slotsTaken = 0;
  #promptSuccesses: number;

  /** `wasResponsive` is the word of the worker before this one. */
  constructor(
    private version: number,
    wasResponsive = false,
  ) {
    this.#promptSuccesses = wasResponsive ? ENDPOINT_CONCURRENCY : 0;
  }

  /** The endpoint's version, if it is responsive. */
  get responsiveVersion(): number | undefined {
    return this.isResponsive ? this.version : undefined;
  }

  /** It has answered a full round of requests promptly and well, and none otherwise since. */
  get isResponsive(): boolean {
    return this.#promptSuccesses >= ENDPOINT_CONCURRENCY;
  }

  /** Gives nothing when it was called off. */
  async inTurn(attempt: () => Promise<Outcome>): Promise<Outcome | undefined> {
    if (this.#slotsTaken < ENDPOINT_CONCURRENCY) this.#slotsTaken += 1;
    else if (!(await new Promise((resolve) => this.#waiting.push({ since: Date.now(), resolve })))) return undefined;
    let outcome: Outcome | undefined;
    try {
      outcome = await attempt();
      return outcome;
    } finally {
      const wasPrompt = outcome?.attempt?.outcome === 'succeeded' && outcome.attempt.durationMs <= PROMPT_MS;
      this.#promptSuccesses = wasPrompt ? this.#promptSuccesses + 1 : 0;
      this.#callOffUnlessResponsive();
      const next = this.#waiting.shift();
      if (next) next.resolve(true);
      else this.#slotsTaken -= 1;
    }
  }

  /** Takes the endpoint as it now stands. */
  heed({ version }: Endpoint): void {
    if (version !== this.version) this.#promptSuccesses = 0;
    this.version = version;
    this.#callOffUnlessResponsive();
  }

  #callOffUnlessResponsive(): void {
    const [first] = this.#waiting;
    if (first && Date.now() - first.since > LONGEST_WAIT_MS) this.#promptSuccesses = 0;
    if (!this.isResponsive) for (const { resolve } of this.#waiting.splice(0)) resolve(false);
  }
}
