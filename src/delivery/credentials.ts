import type { SigningKeys } from '../endpoints/signing-secret';
import { readSecret } from '../endpoints/vault';
import type { Endpoint } from '../model/endpoint';

export interface Credentials {
  signing: SigningKeys | undefined;
  /** Headers whose values are never logged. */
  secretHeaders: Record<string, string>;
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

async function readCredentials({ id, sensitiveHeaders }: Endpoint): Promise<Credentials> {
  const [signing, secretHeaders = {}] = await Promise.all([
    readSecret(id, 'signing'),
    sensitiveHeaders.length ? readSecret(id, 'headers') : undefined,
  ]);
  return { signing, secretHeaders };
}
