import type { WebTriggerRequest, WebTriggerResponse } from '@forge/api';
import { api } from '../features/api';
import { receiveTrialEvent } from '../features/self-check/trial-receiver';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';

/** The web trigger. Forge sends `userPath`, though its type leaves it out. */
export function handler(request: WebTriggerRequest & { userPath?: string }): Promise<WebTriggerResponse> {
  return runInvocation(INVOCATION_LIMITS.standardSeconds, 'admin', async () => {
    const received = toFetchRequest(request);
    const response = (await receiveTrialEvent(received)) ?? (await api.fetch(received));
    return {
      statusCode: response.status,
      headers: Object.fromEntries([...response.headers].map(([name, value]) => [name, [value]])),
      body: await response.text(),
    };
  });
}

function toFetchRequest({
  method,
  userPath = '',
  headers,
  queryParameters,
  body,
}: WebTriggerRequest & { userPath?: string }): Request {
  const pairs = (lists: Record<string, string[]> = {}): [string, string][] =>
    Object.entries(lists).flatMap(([name, values]) => values.map((value): [string, string] => [name, value]));
  const url = new URL('https://web-trigger.invalid');
  // Svix 1.x doubles the slash when its server URL ends with one.
  const path = userPath.replace(/^\/+|\/+$/g, '');
  // The URL would resolve these, and a request for an endpoint could become one for its application.
  url.pathname = path.replace(/\\|(?<=^|\/)(\.|%2e){1,2}(?=\/|$)/gi, '%3F');
  url.search = new URLSearchParams(pairs(queryParameters)).toString();
  return new Request(url, {
    method,
    headers: pairs(headers),
    body: ['GET', 'HEAD'].includes(method) ? undefined : body,
  });
}
