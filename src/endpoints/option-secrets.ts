import { isDeepStrictEqual } from 'node:util';
import type { Endpoint, EndpointOptions } from '../model/endpoint';
import { invalidFields } from '../platform/refusal';
import type { AuthInput } from './auth-input';
import type { OptionsInput } from './options-input';
import { type AuthSecret, readSecret, type SecretChanges, type SecretOwner } from './vault';

/** What becomes of the options' secrets when `input` turns the options into `after`. */
export async function optionSecretsAfter(
  current: SecretOwner & Pick<Endpoint, 'options'>,
  after: EndpointOptions,
  input: OptionsInput | null | undefined,
): Promise<SecretChanges> {
  const before = current.options;
  const secrets: SecretChanges = {};
  if (input?.auth) {
    const stored = before.auth ? await readSecret(current, 'auth') : undefined;
    const auth = completed(input.auth, stored);
    if (!isDeepStrictEqual(auth, stored)) secrets.auth = auth;
  } else if (before.auth && !after.auth) secrets.auth = null;
  if (input?.bodySignature?.secret) secrets.bodySignature = input.bodySignature.secret;
  else if (before.bodySignature?.hasOwnSecret && !after.bodySignature?.hasOwnSecret) secrets.bodySignature = null;
  return secrets;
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
