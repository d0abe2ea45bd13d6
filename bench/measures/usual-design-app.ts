// The usual Forge design, for comparison: one queue event for each event, and one more for each delivery.
import { fetch } from '@forge/api';
import { type AsyncEvent, InvocationError, InvocationErrorCode, Queue } from '@forge/events';
import { kvs } from '@forge/kvs';

type Body = { event: object; url?: string };

async function pushOrRetry(bodies: Body[]): Promise<InvocationError | undefined> {
  try {
    await new Queue<Body>({ key: 'webhooks' }).push(bodies.map((body) => ({ body })));
    return undefined;
  } catch {
    return new InvocationError({
      retryAfter: 60 + Math.floor(Math.random() * 180),
      retryReason: InvocationErrorCode.FUNCTION_RETRY_REQUEST,
    });
  }
}

export function trigger(event: object): Promise<InvocationError | undefined> {
  return pushOrRetry([{ event }]);
}

export async function consumer({ body }: AsyncEvent): Promise<InvocationError | undefined> {
  const { event, url } = body as Body;
  if (!url) return pushOrRetry(((await kvs.get<string[]>('urls')) ?? []).map((each) => ({ event, url: each })));
  await fetch(url, { method: 'POST', body: JSON.stringify(event) });
  return undefined;
}
