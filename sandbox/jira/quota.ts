// Jira's hourly quota of points. The prices and the headers are from Atlassian's page on rate limiting.
import { isObject, listAt, valueAt } from '../../src/platform/json';
import { HOUR, isoTime, SECOND } from '../../src/platform/time';
import type { Platform } from '../forge/platform';
import { JIRA_LIMITS } from './limits';
import { jiraError } from './routes';

const POLICY = '"global-app-quota"';
/** Of the quota. Past it, Jira's answers say what remains. */
const NEAR_SHARE = 0.8;
const IDENTITY_POINTS = 2;

/**
 * A point for the request and one for each thing returned, or two for a user or a permission. Jira does not say whether
 * a change or a comment inside an issue counts. Here it does.
 */
function pointsOf(path: string, answer: unknown): number {
  const isOneIssue = /\/issue\/[^/]+$/.test(path) && isObject(valueAt(answer, 'fields'));
  const issues = isOneIssue ? [answer] : listAt(answer, 'issues');
  const inside = issues.flatMap((issue) => [
    ...listAt(issue, 'changelog', 'histories'),
    ...listAt(issue, 'fields', 'comment', 'comments'),
  ]);
  const listed = [listAt(answer), ...['values', 'comments', 'transitions'].map((name) => listAt(answer, name))].flat();
  const users = /\/user(\/|$)/.test(path)
    ? valueAt(answer, 'accountId')
      ? [answer]
      : listed.filter(Boolean)
    : undefined;
  const permissions = Object.keys(valueAt(answer, 'permissions') ?? {});
  const identities = (users?.length ?? 0) + permissions.length;
  return 1 + issues.length + inside.length + (users ? 0 : listed.length) + IDENTITY_POINTS * identities;
}

/** The points of the present UTC hour. A restart finds none of them spent. */
export class Quota {
  #hour = { endsAt: 0, spent: 0 };

  constructor(private readonly platform: Platform) {}

  get remaining(): number {
    return Math.max(0, JIRA_LIMITS.pointsAnHour - this.#present.spent);
  }

  /** As when the app's other sites have spent the rest. */
  set remaining(points: number) {
    this.#present.spent = JIRA_LIMITS.pointsAnHour - points;
  }

  get resetsAt(): number {
    return this.#present.endsAt;
  }

  /** The answer to every call once the hour's points are spent. */
  refusal(): Response | undefined {
    if (this.remaining > 0) return undefined;
    this.platform.meters.jiraRefused += 1;
    return this.#withHeaders(jiraError(429, 'Rate limit exceeded.'), {
      'Retry-After': String(this.#secondsLeft),
      'X-RateLimit-Reset': isoTime(this.resetsAt),
      'RateLimit-Reason': 'jira-quota-global-based',
    });
  }

  /** The call that spends the last point is answered whole. */
  charge(path: string, answer: unknown, response: Response): Response {
    const points = pointsOf(path, answer);
    this.#present.spent += points;
    this.platform.meters.jiraPoints += points;
    return this.#withHeaders(response, {});
  }

  #withHeaders(response: Response, more: Record<string, string>): Response {
    const isNear = this.#present.spent > NEAR_SHARE * JIRA_LIMITS.pointsAnHour;
    const headers = {
      'RateLimit-Policy': `${POLICY};q=${JIRA_LIMITS.pointsAnHour};w=${HOUR / SECOND}`,
      RateLimit: `${POLICY}${isNear ? `;r=${this.remaining}` : ''};t=${this.#secondsLeft}`,
      ...(isNear && { 'X-RateLimit-NearLimit': 'true' }),
      ...more,
    };
    for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
    return response;
  }

  get #secondsLeft(): number {
    return Math.ceil((this.resetsAt - this.platform.clock.now()) / SECOND);
  }

  get #present(): { endsAt: number; spent: number } {
    const now = this.platform.clock.now();
    if (now >= this.#hour.endsAt) this.#hour = { endsAt: (Math.floor(now / HOUR) + 1) * HOUR, spent: 0 };
    return this.#hour;
  }
}
