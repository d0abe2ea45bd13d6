import type { Endpoint, OAuthClient } from '../model/endpoint';
import { withKvs } from '../platform/kvs';
import { DAY } from '../platform/time';
import type { SigningKeys } from './signing-secret';

/** Whole in itself, so that a client's secret goes to no token URL but its own. */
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
export interface Secrets {
  signing: SigningKeys;
  headers: Record<string, string>;
  auth: AuthSecret;
  accessToken: AccessToken;
  bodySignature: string;
}

type EditedName = keyof NonNullable<Endpoint['secretRevisions']>;

export type SecretOwner = Pick<Endpoint, 'id' | 'secretRevisions'>;

/** A secret that is left out stays as it is, and null removes it. */
export type SecretChanges = { [Name in EditedName]?: Secrets[Name] | null };

/** A secret has no revision until it is first edited. */
export interface SecretPlace {
  name: EditedName;
  revision?: string;
}

const SECRET_NAMES: (keyof Secrets)[] = ['signing', 'headers', 'auth', 'accessToken', 'bodySignature'];
/** KVS allows no longer. */
const LONGEST_TTL_DAYS = 365;

function keyOf({ id, secretRevisions }: SecretOwner, name: keyof Secrets): string {
  const revision = secretRevisions?.[name as EditedName];
  return revision ? `endpoint:${id}:${name}:${revision}` : `endpoint:${id}:${name}`;
}

export function readSecret<Name extends keyof Secrets>(
  owner: SecretOwner,
  name: Name,
): Promise<Secrets[Name] | undefined> {
  return withKvs((store) => store.getSecret<Secrets[Name]>(keyOf(owner, name)));
}

export async function writeSecret<Name extends keyof Secrets>(
  owner: SecretOwner,
  name: Name,
  value: Secrets[Name],
): Promise<void> {
  await withKvs((store) => store.setSecret(keyOf(owner, name), value));
}

export async function writeSecrets(owner: SecretOwner, secrets: SecretChanges): Promise<void> {
  for (const [name, value] of Object.entries(secrets)) if (value) await writeSecret(owner, name as EditedName, value);
}

/** It expires by itself, since a worker may store it just after its client has been erased. */
export async function writeAccessToken(owner: SecretOwner, token: AccessToken): Promise<void> {
  const days = Math.min(LONGEST_TTL_DAYS, Math.max(1, Math.ceil((token.usableUntil - Date.now()) / DAY)));
  await withKvs((store) => store.setSecret(keyOf(owner, 'accessToken'), token, { ttl: { value: days, unit: 'DAYS' } }));
}

export async function eraseSecrets(owner: SecretOwner, names = SECRET_NAMES): Promise<void> {
  for (const name of names) await withKvs((store) => store.deleteSecret(keyOf(owner, name)));
}

/** Erases those that the endpoint does not point to. A token goes with the credentials that it was issued for. */
export async function eraseUnusedSecrets({ id, secretRevisions }: SecretOwner, places: SecretPlace[]): Promise<void> {
  for (const { name, revision } of places.filter((place) => place.revision !== secretRevisions?.[place.name]))
    await eraseSecrets({ id, secretRevisions: { [name]: revision } }, name === 'auth' ? [name, 'accessToken'] : [name]);
}
