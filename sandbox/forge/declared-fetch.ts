// `fetch` with no more than `@forge/api` declares, whatever Node's own would allow.
import type { Response as DeclaredResponse } from '@forge/api';
import type { Clock } from '../clock';

export function isDeclaredBody(body: unknown): boolean {
  return (
    body === undefined || typeof body === 'string' || body instanceof ArrayBuffer || body instanceof URLSearchParams
  );
}

/** It has no `body` stream. Reading it is real work, which the clock must not jump over. */
export function asDeclared(response: Response, clock: Clock): DeclaredResponse {
  const { ok, status, statusText, headers } = response;
  return {
    ok,
    status,
    statusText,
    headers,
    text: () => clock.during(response.text()),
    json: () => clock.during(response.json()),
    arrayBuffer: () => clock.during(response.arrayBuffer()),
  };
}
