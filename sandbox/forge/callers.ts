import { INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import { type Platform, rateLimit } from './platform';

/** What Forge keeps track of for those who call a resolver or a web trigger. */
export class Callers {
  /** The accounts that have allowed the app to act as them. None has at first. */
  readonly consenting = new Set<string>();
  readonly #takeForSite: () => boolean;
  readonly #takeForUser = new Map<string, () => boolean>();

  constructor(private readonly platform: Platform) {
    const takeOfSecond = rateLimit(platform, INVOCATION_LIMITS.interactivePerSecond, 1000);
    const takeOfMinute = rateLimit(platform, INVOCATION_LIMITS.interactivePerMinute, 60_000);
    this.#takeForSite = () => takeOfSecond() && takeOfMinute();
  }

  /** Counts an invocation against the one allowance that both kinds share. A web trigger has no account. */
  admit(accountId?: string): boolean {
    if (accountId === undefined) return this.#takeForSite();
    const take =
      this.#takeForUser.get(accountId) ?? rateLimit(this.platform, INVOCATION_LIMITS.interactivePerUserMinute, 60_000);
    this.#takeForUser.set(accountId, take);
    return take() && this.#takeForSite();
  }
}
