import { logFault } from '../platform/log';
import { Refusal, type RefusalKind } from '../platform/refusal';

const HTTP_ERRORS: Record<RefusalKind, [status: number, code: string]> = {
  invalid: [422, 'validation'],
  unauthorized: [401, 'authentication_failed'],
  forbidden: [403, 'insufficient_access'],
  not_found: [404, 'not_found'],
  conflict: [409, 'conflict'],
  too_large: [413, 'payload_too_large'],
  rate_limited: [429, 'rate_limit_exceeded'],
};

/** In Svix's shapes, which its clients parse. */
export function errorResponse(error: unknown): Response {
  if (!(error instanceof Refusal)) {
    logFault('an API request', error);
    return Response.json(
      { code: 'server_error', detail: 'Hookline could not finish the request. Try again.' },
      { status: 500 },
    );
  }
  const [status, code] = HTTP_ERRORS[error.kind];
  if (error.kind !== 'invalid') return Response.json({ code, detail: error.message }, { status });
  const problems = error.problems.length ? error.problems : [{ path: [], message: error.message }];
  return Response.json(
    {
      detail: problems.map(({ path, message }) => ({
        loc: ['body', ...path.map(String)],
        msg: message,
        type: 'value_error',
      })),
    },
    { status },
  );
}
