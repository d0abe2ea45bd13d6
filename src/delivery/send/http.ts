import { fetch, type Response } from '@forge/api';
import { urlProblem } from '../../endpoints/url-policy';
import { spendCall } from '../../platform/budget';
import { describeError, rootCause } from '../../platform/log';
import { parseRetryAfter } from '../../platform/retry-after';
import { SECOND } from '../../platform/time';
import { readStart } from './read-answer';

export const RESPONSE_BYTES = 4096;

export interface OutboundRequest {
  method: string;
  url: string;
  /** `url` with values added to its path or query. The policy's limit on length is for what an admin saves. */
  target?: string;
  headers: Record<string, string>;
  body: string;
}

export interface Exchange {
  startedAt: number;
  durationMs: number;
  /** 0 when no answer came. */
  status: number;
  /** The start of the answer's body. */
  response: string;
  headers?: Pick<Response['headers'], 'get'>;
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
    const { method, url, target = url, headers, body } = request;
    const answer = await fetch(target, {
      method,
      headers,
      body,
      redirect: 'manual',
      signal: deadline.signal,
    });
    const response = await readStart(answer, responseBytes, deadline);
    const proxyFault = proxyFaultIn(answer);
    if (proxyFault) return unanswered(proxyFault);
    return {
      startedAt,
      durationMs: Date.now() - startedAt,
      status: answer.status,
      response,
      headers: answer.headers,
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

const STATUS_HINTS: Record<number, string> = {
  401: "it wants credentials, or does not have this endpoint's secret",
  403: 'it refuses the request',
  404: 'nothing is listening at this path',
  405: 'it does not take this method',
  410: 'it is gone for good',
  413: 'the body is too large for it',
  415: "it does not take this type of body; see the endpoint's body type",
  429: 'it wants fewer requests',
};

function explainStatus(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  const hint = status >= 300 && status < 400 ? 'a redirect, which is never followed' : STATUS_HINTS[status];
  return `The receiver answered ${status}${hint ? `: ${hint}` : ''}.`;
}

/** Node's codes, and those of Forge's proxy with the system's error number. The first that fits is used. */
const FAULTS: [codes: RegExp, words: string][] = [
  [/ENOTFOUND|EAI_AGAIN|ERR_DNS_FAIL/, 'The host name did not resolve'],
  [/ECONNREFUSED|ERR_CONNECT_FAIL 111/, 'The receiver refused the connection'],
  [
    /ECONNRESET|EPIPE|UND_ERR_SOCKET|ERR_(ZERO_SIZE_OBJECT|READ_ERROR|WRITE_ERROR)/,
    'The receiver closed the connection without answering',
  ],
  [/TIMEOUT|TIMEDOUT|UNREACH|ERR_CONNECT_FAIL/, 'The receiver could not be reached'],
  [/CERT|SSL|TLS|SIGNATURE|ERR_SECURE_CONNECT_FAIL/, "The receiver's TLS certificate or setup was not accepted"],
];

const wordsFor = (code: string): string | undefined => FAULTS.find(([codes]) => codes.test(code))?.[1];

/** Forge's proxy may answer in the receiver's place, where Node would throw. */
function proxyFaultIn({ status, headers }: Response): string | undefined {
  const refusal = headers.get('forge-proxy-error');
  if (refusal) return `Forge did not pass the request on (${describeError(refusal)}).`;
  const fault = status >= 400 && headers.get('x-squid-error');
  if (!fault) return undefined;
  return `${wordsFor(fault) ?? 'A proxy did not pass the request on'} (${describeError(fault.split(' ')[0])}).`;
}

function explainFault(error: unknown): string {
  const code = String((rootCause(error) as { code?: unknown } | undefined)?.code);
  const words = wordsFor(code);
  return words ? `${words} (${code}).` : `The request failed: ${describeError(error)}`;
}
