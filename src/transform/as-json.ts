import { parsedOrNothing } from '../platform/json';

/** An expression sees a raw payload that is not JSON as one string. */
export function asJson(payload: string): string {
  return parsedOrNothing(payload) === undefined ? JSON.stringify(payload) : payload;
}
