import { withoutHeaders } from '../../endpoints/headers';
import type { SigningKeys } from '../../endpoints/signing-secret';
import { readSecret } from '../../endpoints/vault';
import type { Endpoint } from '../../model/endpoint';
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

/** Reads each endpoint's secrets once an invocation, and again when the endpoint has changed. */
export class CredentialCache {
  readonly #read = new Map<string, Promise<Credentials>>();

  of(endpoint: Endpoint): Promise<Credentials> {
    const key = `${endpoint.id}@${endpoint.version}`;
    const credentials =
      this.#read.get(key) ??
      readCredentials(endpoint).catch((error) => {
        this.#read.delete(key);
        throw error;
      });
    this.#read.set(key, credentials);
    return credentials;
  }
}

async function readCredentials({ id, sensitiveHeaders, options }: Endpoint): Promise<Credentials> {
  const [signing, secretHeaders = {}, bodySecret, auth, token] = await Promise.all([
    readSecret(id, 'signing'),
    sensitiveHeaders.length ? readSecret(id, 'headers') : undefined,
    options.bodySignature?.hasOwnSecret ? readSecret(id, 'bodySignature') : undefined,
    options.auth ? readSecret(id, 'auth') : undefined,
    options.auth?.type === 'oauth2' ? readSecret(id, 'accessToken') : undefined,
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

export function withAuthorization(credentials: Credentials, authorization: string): Credentials {
  const others = withoutHeaders(credentials.secretHeaders, ['authorization']);
  return { ...credentials, secretHeaders: { ...others, authorization } };
}
