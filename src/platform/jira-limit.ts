// What Jira's headers say of its hourly quota. Pure.
import { parseRetryAfter } from './retry-after';
import { HOUR, isoTime, SECOND } from './time';

/** For all of an app's sites together, unless Atlassian has raised it. */
export const JIRA_POINTS_AN_HOUR = 65_000;
/** Jira tells the remainder once about a fifth is left. A larger one is no warning. */
const NEAR_SHARE = 0.25;
const QUOTA_POLICY = /^\s*"(global|tenant)-app-quota"/;

export interface JiraLimit {
  state: 'near' | 'spent';
  /** The reset. */
  until: number;
  remaining?: number;
}

type HeaderReader = Pick<Headers, 'get'>;

/** Nothing while there is room. Headers that begin with `Beta-` tell of a limit that is not enforced, and are not read. */
export function limitIn(status: number, headers: HeaderReader, now: number): JiraLimit | undefined {
  const remaining = ofQuota(headers, 'ratelimit', 'r');
  const isRefused = status === 429;
  const isSpent = remaining === 0 || (isRefused && /quota/.test(headers.get('ratelimit-reason') ?? ''));
  if (!isSpent && !isNear(headers, remaining, isRefused)) return undefined;
  // Any other refusal's times are those of a burst limit.
  const askedMs =
    isSpent && isRefused
      ? (parseRetryAfter(headers.get('x-ratelimit-reset'), now) ?? parseRetryAfter(headers.get('retry-after'), now))
      : undefined;
  const waitMs = askedMs || (ofQuota(headers, 'ratelimit', 't') ?? 0) * SECOND || HOUR - (now % HOUR);
  const until = now + Math.min(waitMs, HOUR);
  return isSpent ? { state: 'spent', until, remaining: 0 } : { state: 'near', until, remaining };
}

function isNear(headers: HeaderReader, remaining: number | undefined, isRefused: boolean): boolean {
  if (remaining !== undefined)
    return remaining <= NEAR_SHARE * (ofQuota(headers, 'ratelimit-policy', 'q') ?? JIRA_POINTS_AN_HOUR);
  const isOfBurst = isRefused || /;\s*r=/.test(headers.get('ratelimit') ?? '');
  return headers.get('x-ratelimit-nearlimit') === 'true' && !isOfBurst;
}

/** These headers list policies, as in `"jira-burst-based";r=90;t=1, "global-app-quota";r=500;t=1200`. The least counts. */
function ofQuota(headers: HeaderReader, name: string, parameter: string): number | undefined {
  const values = (headers.get(name) ?? '')
    .split(',')
    .filter((policy) => QUOTA_POLICY.test(policy))
    .flatMap((policy) => new RegExp(`;\\s*${parameter}=(\\d+)`).exec(policy)?.[1] ?? []);
  return values.length > 0 ? Math.min(...values.map(Number)) : undefined;
}

/** Of those that still hold, the one that leaves least. */
export function tightestLimit(now: number, ...limits: (JiraLimit | undefined)[]): JiraLimit | undefined {
  const left = ({ remaining = Number.MAX_SAFE_INTEGER }: JiraLimit): number => remaining;
  return limits.flatMap((limit) => (limit && limit.until > now ? limit : [])).sort((a, b) => left(a) - left(b))[0];
}

/** For a sentence. The back end does not know the reader's time zone. */
export function clockTime(epochMs: number): string {
  return `${isoTime(epochMs).slice(11, 16)} UTC`;
}
