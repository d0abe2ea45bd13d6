import { withKvs } from '../platform/kvs';
import type { SigningKeys } from './signing-secret';

/** An endpoint's KVS secrets. Each has its own key, so that changing one cannot overwrite another. */
interface Secrets {
  signing: SigningKeys;
  headers: Record<string, string>;
}

const SECRET_NAMES: (keyof Secrets)[] = ['signing', 'headers'];

const keyOf = (endpointId: string, name: keyof Secrets): string => `endpoint:${endpointId}:${name}`;

export function readSecret<Name extends keyof Secrets>(
  endpointId: string,
  name: Name,
): Promise<Secrets[Name] | undefined> {
  return withKvs((store) => store.getSecret<Secrets[Name]>(keyOf(endpointId, name)));
}

export async function writeSecret<Name extends keyof Secrets>(
  endpointId: string,
  name: Name,
  value: Secrets[Name],
): Promise<void> {
  await withKvs((store) => store.setSecret(keyOf(endpointId, name), value));
}

export async function eraseSecrets(endpointId: string): Promise<void> {
  for (const name of SECRET_NAMES) await withKvs((store) => store.deleteSecret(keyOf(endpointId, name)));
}
