// An endpoint signs with a shared secret or with a private key. An inbound source has only the first kind.
import { z } from 'zod';
import type { EndpointOptions } from '../model/endpoint';
import { invalidFields } from '../platform/refusal';
import { isPrivateKey, looksLikeKeyPair, newPrivateKey, privateKeyProblem, wholePrivateKey } from './key-pair';
import { newSecret, rotationInput, secretInput } from './signing-secret';

export const NEEDS_OWN_SECRET =
  'A second signature needs a secret of its own when the endpoint signs with Ed25519, as the receiver has no shared one.';

export const signingKeyInput = z
  .string()
  .trim()
  .transform((key, context) => {
    const shared = looksLikeKeyPair(key) ? undefined : secretInput.safeParse(key);
    const message = shared ? shared.error?.issues[0]?.message : privateKeyProblem(key);
    if (!message) return shared?.data ?? wholePrivateKey(key);
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });

/** Svix's names for the two kinds. */
export const signatureTypeInput = z.enum(['hmac256', 'ed25519']);
export type SignatureType = z.output<typeof signatureTypeInput>;

export const endpointRotationInput = rotationInput.extend({
  key: signingKeyInput.nullish(),
  signatureType: signatureTypeInput.nullish().describe('The kind of key to make. By default, that of the current one.'),
});

const typeOf = (key: string): SignatureType => (isPrivateKey(key) ? 'ed25519' : 'hmac256');

/** The key that was given, or else a new one of the kind that was asked for, or of the current kind. */
export function chooseKey(
  { key, signatureType }: { key?: string | null; signatureType?: SignatureType | null },
  { bodySignature }: EndpointOptions,
  current = '',
): string {
  const type = signatureType ?? typeOf(key ?? current);
  if (key && type !== typeOf(key))
    throw invalidFields({ path: ['signatureType'], message: `The key that was given is of the type ${typeOf(key)}.` });
  if (type === 'ed25519' && bodySignature && !bodySignature.hasOwnSecret)
    throw invalidFields({ path: ['signatureType'], message: NEEDS_OWN_SECRET });
  return key ?? (type === 'ed25519' ? newPrivateKey() : newSecret());
}
