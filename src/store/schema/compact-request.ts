// A logged request without what its row already says, or nearly all requests share. It stays JSON, so it can be scrubbed.
import type { SentRequest } from '../../model/delivery';

type Headers = SentRequest['headers'];
type Compact = [url: string, signature: string, others?: Headers, method?: string];

interface Logged {
  messageId: string;
  startedAt: number;
  request: SentRequest | null;
}

/** Stored rows depend on these values, whatever the app sends today. */
const USUAL_HEADERS: Headers = { 'content-type': 'application/json', 'user-agent': 'Hookline/1' };
const USUAL_METHOD = 'POST';

const impliedBy = ({ messageId, startedAt }: Logged): Headers => ({
  'webhook-id': messageId,
  'webhook-timestamp': String(Math.floor(startedAt / 1000)),
});

const without = (headers: Headers, known: Headers): Headers =>
  Object.fromEntries(Object.entries(headers).filter(([name, value]) => known[name] !== value));

/** For storing an attempt. Every request is signed, so it has both of the headers that are left out. */
export function withoutImpliedHeaders<Attempt extends Logged>(attempt: Attempt): Attempt {
  const { request } = attempt;
  return { ...attempt, request: request && { ...request, headers: without(request.headers, impliedBy(attempt)) } };
}

/** For showing one. */
export function withImpliedHeaders<Attempt extends Logged>(attempt: Attempt): Attempt {
  const { request } = attempt;
  if (!request) return attempt;
  const { 'webhook-signature': signature, ...others } = request.headers;
  if (!signature) return attempt;
  const headers = { ...others, ...impliedBy(attempt), ...others, 'webhook-signature': signature };
  return { ...attempt, request: { ...request, headers } };
}

export function compactRequest(request: SentRequest): Compact | SentRequest {
  const { 'webhook-signature': signature, ...rest } = request.headers;
  if (!signature || Object.keys(USUAL_HEADERS).some((name) => !(name in rest))) return request;
  const others = without(rest, USUAL_HEADERS);
  return Object.keys(others).length === 0 && request.method === USUAL_METHOD
    ? [request.url, signature]
    : [request.url, signature, others, request.method];
}

/** Version 0.1.0 stored the whole request. */
export function wholeRequest(stored: Compact | SentRequest): SentRequest {
  if (!Array.isArray(stored)) return stored;
  const [url, signature, others, method = USUAL_METHOD] = stored;
  return { method, url, headers: { ...USUAL_HEADERS, ...others, 'webhook-signature': signature } };
}
