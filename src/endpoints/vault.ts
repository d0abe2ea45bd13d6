import type { OAuthClient } from '../model/endpoint';
import { withKvs } from '../platform/kvs';
import type { SigningKeys } from './signing-secret';

/** Whole in itself, so that a half-finished edit cannot send one server's secret to another. */
export type AuthSecret =
  | { type: 'bearer'; token: string }
  | { type: 'basic'; username: string; password: string }
  | ({ type: 'oauth2'; clientSecret: string } & OAuthClient);

export interface AccessToken {
  value: string;
  /** A hash of the client that it was issued to. */
  client: string;
  usableUntil: number;
  /** Set when it replaced a token that the receiver refused. */
  renewedAt?: number;
}

/** An endpoint's KVS secrets. Each has its own key, so that changing one cannot overwrite another. */
interface Secrets {
  signing: SigningKeys;
  headers: Record<string, string>;
  auth: AuthSecret;
  accessToken: AccessToken;
  bodySignature: string;
}

const SECRET_NAMES: (keyof Secrets)[] = ['signing', 'headers', 'auth', 'accessToken', 'bodySignature'];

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

export async function eraseSecrets(endpointId: string, names = SECRET_NAMES): Promise<void> {
  for (const name of names) await withKvs((store) => store.deleteSecret(keyOf(endpointId, name)));
}
