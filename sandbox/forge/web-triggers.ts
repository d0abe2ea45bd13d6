import { INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import { readBody } from '../http/read-body';
import type { Platform } from './platform';
import type { Runtime } from './runtime';

export const WEB_TRIGGER_PREFIX = '/public/';

interface WebTriggerResult {
  statusCode?: number;
  headers?: Record<string, string[]>;
  body?: string;
}

/** Turns an HTTP request for `/public/<module key>/...` into an invocation, and its result into a response. */
export async function callWebTrigger(
  { manifest, clock, onViolation }: Platform,
  runtime: Runtime,
  request: Request,
): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  const [, moduleKey = '', userPath] = /^([^/]*)(.*)$/.exec(pathname.slice(WEB_TRIGGER_PREFIX.length)) ?? [];
  const trigger = manifest.modules.webtrigger?.find(({ key }) => key === moduleKey);
  if (!trigger) return Response.json({ message: 'There is no such web trigger.' }, { status: 404 });
  const bytes = await readBody(request, INVOCATION_LIMITS.payloadBytes);
  if (!bytes) return Response.json({ code: 'payload_too_large', detail: 'Forge takes at most 5 MB.' }, { status: 413 });
  if (!runtime.callers.admit()) return Response.json({ message: 'Too many invocations.' }, { status: 429 });
  const payload = {
    method: request.method,
    path: pathname,
    userPath,
    body: bytes.toString(),
    headers: asLists(request.headers),
    queryParameters: asLists(searchParams),
  };
  const result = await clock.until(
    runtime.invoke({
      functionKey: trigger.function,
      moduleKey,
      payload,
      timeoutSeconds: INVOCATION_LIMITS.standardSeconds,
    }),
  );
  const {
    statusCode,
    headers = {},
    body = '',
  } = (result.status === 'returned' ? (result.value ?? {}) : {}) as WebTriggerResult;
  if (!statusCode || typeof body !== 'string' || !Object.values(headers).every(Array.isArray))
    return new Response(null, { status: 500 });
  if (Buffer.byteLength(body) > INVOCATION_LIMITS.payloadBytes) {
    onViolation(`${trigger.function} answered with more than 5 MB.`);
    return new Response(null, { status: 500 });
  }
  const pairs = Object.entries(headers).flatMap(([name, values]) =>
    values.map((value): [string, string] => [name, value]),
  );
  return new Response(body || null, { status: statusCode, headers: pairs });
}

function asLists(pairs: Iterable<[string, string]>): Record<string, string[]> {
  const lists = new Map<string, string[]>();
  for (const [name, value] of pairs) lists.set(name, [...(lists.get(name) ?? []), value]);
  return Object.fromEntries(lists);
}
