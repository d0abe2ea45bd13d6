import type { RequestExtras } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { evaluate } from '../transform/evaluate';

export type Shaped =
  { kind: 'request'; body: string; extras: RequestExtras | null } | { kind: 'failed' | 'skipped'; cause: string };

/** A message's payload is this endpoint's request body, with nothing to work out. */
export function sendsAsIs({ options }: Endpoint): boolean {
  return options.transform === null && options.batch === null;
}

/** Turns the default body into what the endpoint is sent. */
export function shapeRequest({ options }: Endpoint, body: string): Shaped {
  if (options.transform === null) return { kind: 'request', body, extras: null };
  const result = evaluate(options.transform, body);
  if (result.kind === 'error') return { kind: 'failed', cause: `The transform failed: ${result.message}` };
  if (result.kind === 'nothing' || result.json === 'null')
    return { kind: 'skipped', cause: 'Skipped: the transform gave nothing to send.' };
  return { kind: 'request', body: result.json, extras: null };
}
