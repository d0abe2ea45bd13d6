import { unpackText } from '../../src/store/schema/packed-text';

/** The body of an SQL call as it would be with no payload packed, so that a search for a secret sees into those too. */
export function withUnpacked(body: string): string {
  return body.replace(/~z1:[\w+/]+:/g, (packed) => JSON.stringify(unpackText(packed)).slice(1, -1));
}
