import type { EndpointOptions } from '../model/endpoint';
import { invalidFields } from '../platform/refusal';
import type { AuthInput } from './auth-input';
import type { OptionsInput } from './options-input';
import { type AuthSecret, eraseSecrets, readSecret, writeSecret } from './vault';

/** Call before the options are stored. */
export async function storeOptionSecrets(
  endpointId: string,
  current: EndpointOptions,
  input: OptionsInput | null | undefined,
): Promise<void> {
  if (input?.auth) {
    const stored = current.auth ? await readSecret(endpointId, 'auth') : undefined;
    await writeSecret(endpointId, 'auth', completed(input.auth, stored));
  }
  if (input?.bodySignature?.secret) await writeSecret(endpointId, 'bodySignature', input.bodySignature.secret);
}

/** Call after the options are stored. */
export async function eraseUnusedSecrets(
  endpointId: string,
  before: EndpointOptions,
  after: EndpointOptions,
): Promise<void> {
  if (before.auth && !after.auth) await eraseSecrets(endpointId, ['auth']);
  if (before.auth?.type === 'oauth2' && after.auth?.type !== 'oauth2') await eraseSecrets(endpointId, ['accessToken']);
  if (before.bodySignature?.hasOwnSecret && !after.bodySignature?.hasOwnSecret)
    await eraseSecrets(endpointId, ['bodySignature']);
}

function completed(input: AuthInput, stored: AuthSecret | undefined): AuthSecret {
  switch (input.type) {
    case 'bearer': {
      const kept = stored?.type === 'bearer' ? stored : undefined;
      return { type: 'bearer', token: input.token ?? kept?.token ?? missing('token', 'Give the token.') };
    }
    case 'basic': {
      const kept = stored?.type === 'basic' ? stored : undefined;
      return {
        type: 'basic',
        username: input.username ?? kept?.username ?? missing('username', 'Give the user name.'),
        password: input.password ?? kept?.password ?? '',
      };
    }
    case 'oauth2': {
      // Otherwise whoever may edit the endpoint could have the secret sent to a server of their own.
      const kept = stored?.type === 'oauth2' && stored.tokenUrl === input.tokenUrl ? stored : undefined;
      const clientSecret =
        input.clientSecret ??
        kept?.clientSecret ??
        missing('clientSecret', 'Give the client secret. It is needed again whenever the token URL changes.');
      return { ...input, clientSecret };
    }
  }
}

function missing(name: string, message: string): never {
  throw invalidFields({ path: ['options', 'auth', name], message });
}
