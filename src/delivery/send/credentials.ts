import { withoutHeaders } from '../../endpoints/headers';
import type { SigningKeys } from '../../endpoints/signing-secret';
import { readSecret, type Secrets } from '../../endpoints/vault';
import type { Endpoint } from '../../model/endpoint';
import { Busy } from '../../platform/lock';
import { sleep } from '../../platform/time';
import { selectVersions } from '../../store/endpoints';
import { AccessTokens, basicAuthorization } from './access-tokens';

export interface Credentials {
  signing: SigningKeys | undefined;
  /** Headers whose values are never logged. */
  secretHeaders: Record<string, string>;
  bodySecret?: string;
  tokens?: AccessTokens;
  /** A secret that the options call for and that is not stored. */
  missing?: string;
}

const GATHER_MS = 20;

/** Look-ups that come together share a statement, since hundreds at once would be throttled. */
class Versions {
  #next: { ids: string[]; found: Promise<Map<string, number>> } | undefined;

  async of(id: string): Promise<number | undefined> {
    const ids: string[] = [];
    this.#next ??= { ids, found: this.#readSoon(ids) };
    this.#next.ids.push(id);
    return (await this.#next.found).get(id);
  }

  async #readSoon(ids: string[]): Promise<Map<string, number>> {
    await sleep(GATHER_MS);
    this.#next = undefined;
    return selectVersions(ids);
  }
}

/** Reads each endpoint's secrets once an invocation, and again when the endpoint has changed. */
export class CredentialCache {
  readonly #read = new Map<string, Promise<Credentials>>();
  readonly #versions = new Versions();

  of(endpoint: Endpoint): Promise<Credentials> {
    // Large settings are fetched apart from the version, and may be newer than it.
    const key = JSON.stringify([endpoint.id, endpoint.version, endpoint.secretRevisions]);
    const credentials =
      this.#read.get(key) ??
      readCredentials(endpoint, this.#versions).catch((error) => {
        this.#read.delete(key);
        throw error;
      });
    this.#read.set(key, credentials);
    return credentials;
  }
}

/** Those that a request to the endpoint is made with. */
export function secretsOf({ sensitiveHeaders, options }: Endpoint): (keyof Secrets)[] {
  const isUsed: Record<keyof Secrets, unknown> = {
    signing: true,
    headers: sensitiveHeaders.length,
    bodySignature: options.bodySignature?.hasOwnSecret,
    auth: options.auth,
    accessToken: options.auth?.type === 'oauth2',
  };
  return (Object.keys(isUsed) as (keyof Secrets)[]).filter((name) => isUsed[name]);
}

async function readCredentials(endpoint: Endpoint, versions: Versions): Promise<Credentials> {
  const { id, options } = endpoint;
  const used = secretsOf(endpoint);
  const read = <Name extends keyof Secrets>(name: Name): Promise<Secrets[Name] | undefined> | undefined =>
    used.includes(name) ? readNeeded(endpoint, versions, name) : undefined;
  const [signing, secretHeaders = {}, bodySecret, auth, token] = await Promise.all([
    read('signing'),
    read('headers'),
    read('bodySignature'),
    read('auth'),
    used.includes('accessToken') ? readSecret(endpoint, 'accessToken') : undefined,
  ]);
  const credentials = { signing, secretHeaders, bodySecret };
  if (options.bodySignature?.hasOwnSecret && !bodySecret) return { ...credentials, missing: 'bodySignature' };
  if (!auth) return options.auth ? { ...credentials, missing: 'auth' } : credentials;
  if (auth.type === 'oauth2') return { ...credentials, tokens: new AccessTokens(id, auth, token) };
  return withAuthorization(
    credentials,
    auth.type === 'bearer' ? `Bearer ${auth.token}` : basicAuthorization(auth.username, auth.password),
  );
}

/** An edit erases the secrets that it replaces. That is a passing fault, cured by reading the endpoint again. */
async function readNeeded<Name extends keyof Secrets>(
  endpoint: Endpoint,
  versions: Versions,
  name: Name,
): Promise<Secrets[Name] | undefined> {
  const secret = await readSecret(endpoint, name);
  if (secret !== undefined) return secret;
  if ((await versions.of(endpoint.id)) !== endpoint.version)
    throw new Busy('The endpoint was changed as this was about to be sent.');
  return undefined;
}

export function withAuthorization(credentials: Credentials, authorization: string): Credentials {
  const others = withoutHeaders(credentials.secretHeaders, ['authorization']);
  return { ...credentials, secretHeaders: { ...others, authorization } };
}
