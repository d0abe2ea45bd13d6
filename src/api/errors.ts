import { isRateLimited } from '../platform/forge-errors';
import { QuotaSpentError } from '../platform/jira';
import { logFault, rootCause } from '../platform/log';
import { RateRefusal, Refusal, type RefusalKind } from '../platform/refusal';
import { SECOND } from '../platform/time';

const HTTP_ERRORS: Record<RefusalKind, [status: number, code: string]> = {
  invalid: [422, 'validation'],
  unauthorized: [401, 'authentication_failed'],
  forbidden: [403, 'insufficient_access'],
  not_found: [404, 'not_found'],
  conflict: [409, 'conflict'],
  too_large: [413, 'payload_too_large'],
  rate_limited: [429, 'rate_limit_exceeded'],
};
/** Forge's own limits are counted by the minute at most. */
const USUAL_WAIT_SECONDS = 60;

class QueryRefusal extends Refusal {}

/** Places what `parse` refuses in the query rather than the body. */
export function inQuery<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Refusal ? new QueryRefusal(error.kind, error.message, error.problems) : error;
  }
}

/** In Svix's shapes, which its clients parse. */
export function errorResponse(error: unknown): Response {
  if (error instanceof Refusal) return refusalResponse(error);
  if (error instanceof QuotaSpentError)
    return refusalResponse(new RateRefusal(error.message, Math.ceil((error.until - Date.now()) / SECOND)));
  if (isRateLimited(rootCause(error)))
    return refusalResponse(new Refusal('rate_limited', "The site has reached one of Forge's storage rate limits."));
  logFault('an API request', error);
  return Response.json(
    { code: 'server_error', detail: 'Hookline could not finish the request. Try again.' },
    { status: 500 },
  );
}

function refusalResponse(refusal: Refusal): Response {
  const { kind, message, problems } = refusal;
  const [status, code] = HTTP_ERRORS[kind];
  const headers = new Headers();
  if (kind === 'unauthorized') headers.set('www-authenticate', 'Bearer');
  if (kind === 'rate_limited')
    headers.set('retry-after', String(refusal instanceof RateRefusal ? refusal.retryAfterSeconds : USUAL_WAIT_SECONDS));
  if (kind !== 'invalid') return Response.json({ code, detail: message }, { status, headers });
  const detail = (problems.length ? problems : [{ path: [], message }]).map((problem) => ({
    // An iterator is checked where it is used, long after the query was parsed.
    loc: [
      refusal instanceof QueryRefusal || problem.path[0] === 'iterator' ? 'query' : 'body',
      ...problem.path.map(String),
    ],
    msg: problem.message,
    type: 'value_error',
  }));
  return Response.json({ detail }, { status });
}
