import { fetch } from '@forge/api';
import { urlProblem } from '../endpoints/url-policy';
import { spendCall } from '../platform/budget';
import { describeError, rootCause } from '../platform/log';
import { parseRetryAfter } from '../platform/retry-after';
import { SECOND } from '../platform/time';
import { withQuery } from '../transform/request-values';

export const RESPONSE_BYTES = 4096;

export interface OutboundRequest {
  method: string;
  url: string;
  /** Added after the URL has passed the policy, whose limit on length is for what an admin saves. */
  query?: Record<string, string>;
  headers: Record<string, string>;
  body: Uint8Array | string;
}

export interface Exchange {
  startedAt: number;
  durationMs: number;
  /** 0 when no answer came. */
  status: number;
  /** The start of the answer's body. */
  response: string;
  retryAfterMs?: number;
  /** Null for a success. */
  cause: string | null;
}

/** Makes one request under the URL policy. Never throws, follows no redirect, and ends by the timeout. */
export async function exchange(
  request: OutboundRequest,
  timeoutSeconds: number,
  responseBytes = RESPONSE_BYTES,
): Promise<Exchange> {
  const startedAt = Date.now();
  const unanswered = (cause: string): Exchange => ({
    startedAt,
    durationMs: Date.now() - startedAt,
    status: 0,
    response: '',
    cause,
  });
  const refusal = urlProblem(request.url);
  if (refusal) return unanswered(refusal);
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), timeoutSeconds * SECOND);
  try {
    spendCall();
    const { url, query, ...init } = request;
    const answer = (await fetch(withQuery(url, query), {
      ...init,
      redirect: 'manual',
      signal: deadline.signal,
    } as Parameters<typeof fetch>[1])) as unknown as Response;
    const response = await readStart(answer, responseBytes);
    const proxyError = answer.headers.get('forge-proxy-error');
    if (proxyError) return unanswered(`Forge did not pass the request on (${describeError(proxyError)}).`);
    return {
      startedAt,
      durationMs: Date.now() - startedAt,
      status: answer.status,
      response,
      retryAfterMs: parseRetryAfter(answer.headers.get('retry-after'), Date.now()),
      cause: explainStatus(answer.status),
    };
  } catch (error) {
    return unanswered(
      deadline.signal.aborted
        ? `Timed out: the receiver did not answer within ${timeoutSeconds} s.`
        : explainFault(error),
    );
  } finally {
    clearTimeout(timer);
  }
}

/** The status has decided the outcome, so a body that is cut off or too long only makes the log's copy shorter. */
async function readStart(answer: Response, most: number): Promise<string> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of answer.body ?? []) {
      chunks.push(chunk);
      length += chunk.length;
      if (length >= most) break;
    }
  } catch {
    // Keep what came.
  }
  return Buffer.concat(chunks).subarray(0, most).toString();
}

const STATUS_HINTS: Record<number, string> = {
  401: "it wants credentials, or does not have this endpoint's secret",
  403: 'it refuses the request',
  404: 'nothing is listening at this path',
  405: 'it does not take this method',
  410: 'it is gone for good',
  413: 'the body is too large for it',
  429: 'it wants fewer requests',
};

function explainStatus(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  const hint = status >= 300 && status < 400 ? 'a redirect, which is never followed' : STATUS_HINTS[status];
  return `The receiver answered ${status}${hint ? `: ${hint}` : ''}.`;
}

const FAULTS: [codes: RegExp, words: string][] = [
  [/ENOTFOUND|EAI_AGAIN/, 'The host name did not resolve'],
  [/ECONNREFUSED/, 'The receiver refused the connection'],
  [/ECONNRESET|EPIPE|UND_ERR_SOCKET/, 'The receiver closed the connection without answering'],
  [/TIMEOUT|TIMEDOUT|UNREACH/, 'The receiver could not be reached'],
  [/CERT|SSL|TLS|SIGNATURE/, "The receiver's TLS certificate or setup was not accepted"],
];

function explainFault(error: unknown): string {
  const code = String((rootCause(error) as { code?: unknown } | undefined)?.code);
  const words = FAULTS.find(([codes]) => codes.test(code))?.[1];
  return words ? `${words} (${code}).` : `The request failed: ${describeError(error)}`;
}
