import { asApp, asUser, NeedsAuthenticationError, type Route } from '@forge/api';
import { clockTime, limitIn } from './jira-limit';
import { estimatePoints } from './jira-points';
import { countAnswer } from './jira-tally';
import { parseRetryAfter } from './retry-after';

export const ACCOUNT_ID = /^[\w:-]{1,128}$/;

export class JiraError extends Error {
  constructor(
    /** 0 when Jira could not be reached. */
    readonly status: number,
    readonly reasons: string[],
    readonly retryAfterMs?: number,
  ) {
    super(
      `Jira ${status ? `answered ${status}` : 'could not be reached'}${reasons.length ? `: ${reasons.join(' ')}` : '.'}`,
    );
  }
}

/** Jira refuses every call of the app's, a user's too, until the reset. */
export class QuotaSpentError extends JiraError {
  static readonly WORDS = "Jira's hourly quota is spent";

  constructor(readonly until: number) {
    super(429, [], Math.max(1, until - Date.now()));
    this.message = `${QuotaSpentError.WORDS} until ${clockTime(until)}.`;
  }
}

interface JiraCall {
  as?: 'app' | 'user';
  method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  body?: unknown;
}

/**
 * Gives the parsed answer, or throws a JiraError. Forge does not count these against the request allowance.
 * A call as the user may also throw Forge's request for consent, which must not be caught.
 */
export async function callJira<T>(
  path: Route,
  { as = 'app', body, method = body ? 'POST' : 'GET' }: JiraCall = {},
): Promise<T> {
  const headers = { accept: 'application/json', 'content-type': 'application/json' };
  const { response, text } = await (as === 'user' ? asUser() : asApp())
    .requestJira(path, { method, headers, body: body === undefined ? undefined : JSON.stringify(body) })
    .then(async (answer) => ({ response: answer, text: await answer.text() }))
    .catch((error: Error) => {
      if (as === 'user' && error instanceof NeedsAuthenticationError) throw error;
      throw new JiraError(0, [error.message]);
    });
  const limit = limitIn(response.status, response.headers, Date.now());
  const answer = response.ok ? parseAnswer(text) : undefined;
  countAnswer(response.status === 429 ? 0 : estimatePoints(path.value, answer), limit);
  if (response.ok) return answer as T;
  if (response.status === 429 && limit?.state === 'spent') throw new QuotaSpentError(limit.until);
  throw new JiraError(
    response.status,
    reasonsIn(text),
    parseRetryAfter(response.headers.get('retry-after'), Date.now()),
  );
}

/** A page from a proxy or a gateway is no answer of Jira's, whatever its status. */
function parseAnswer(text: string): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw new JiraError(0, ['Its answer is not JSON.']);
  }
}

function reasonsIn(text: string): string[] {
  try {
    const { errorMessages = [], errors = {} } = JSON.parse(text) as { errorMessages?: string[]; errors?: object };
    return [...errorMessages, ...Object.entries(errors).map(([field, reason]) => `${field}: ${reason}`)];
  } catch {
    return [];
  }
}
