import { timingSafeEqual } from 'node:crypto';
import { sha256 } from '../../platform/ids';

/** A verifier is 256 random-looking bits, so a plain hash is enough to keep a copy of the table from opening notes. */
export function hashVerifier(verifier: string): string {
  return sha256(verifier);
}

export function matchesHash(verifier: string, hash: string | null): boolean {
  return hash !== null && timingSafeEqual(Buffer.from(hashVerifier(verifier)), Buffer.from(hash));
}
