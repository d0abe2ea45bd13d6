import { z } from 'zod';
import type { Auth } from '../model/endpoint';
import { HEADER_LIMITS, headerNameInput } from './headers';
import { urlInput } from './url-policy';

export const JIRA_SIGNATURE_HEADER = 'X-Hub-Signature';

const line = z
  .string()
  .max(1024)
  .regex(/^\P{Cc}*$/u, 'This must not hold a line break or another control character.');
const word = z.string().trim().pipe(line.min(1));

const MOST_PARAMETERS = 10;

const parameterName = z
  .string()
  .regex(/^(?!__proto__$)[!-~]{1,100}$/, "A parameter's name has 1 to 100 ASCII characters, with no spaces.")
  .refine((name) => !/^(grant_type|client_id)$/.test(name), 'Hookline sets this parameter itself.')
  .refine(
    (name) => !/secret|password|assertion$|refresh_token/i.test(name),
    'Parameters are shown and exported, so they cannot hold a secret.',
  );

const parametersInput = z
  .record(parameterName, line)
  .refine((all) => Object.keys(all).length <= MOST_PARAMETERS, `Give at most ${MOST_PARAMETERS} parameters.`);

const bearer = z.strictObject({ type: z.literal('bearer') });
const basic = z.strictObject({ type: z.literal('basic') });
const oauth2 = z.strictObject({
  type: z.literal('oauth2'),
  tokenUrl: urlInput,
  clientId: word,
  scope: word.nullable().default(null),
  audience: word.nullable().default(null),
  credentialsIn: z.enum(['header', 'body']).default('header'),
  parameters: parametersInput.nullish(),
});

export const authOutput = z.discriminatedUnion('type', [bearer, basic, oauth2]);

/** Secrets that are left out stay as they are, so what was read can be written back. */
export const authInput = z.discriminatedUnion('type', [
  bearer.extend({
    token: z
      .string()
      .trim()
      .max(HEADER_LIMITS.valueLength)
      .regex(/^[!-~]+$/, 'Give the token alone, without "Bearer": printable ASCII with no spaces.')
      .optional(),
  }),
  basic.extend({
    username: line.regex(/^[^:]*$/, 'A user name cannot hold a colon.').optional(),
    password: line.optional(),
  }),
  oauth2
    .extend({ clientSecret: word.optional() })
    .refine(({ scope, audience, parameters }) => !(scope && parameters?.scope) && !(audience && parameters?.audience), {
      path: ['parameters'],
      error: 'The scope or the audience is given twice.',
    }),
]);

export type AuthInput = z.output<typeof authInput>;

export function shownAuth(input: AuthInput): Auth {
  if (input.type !== 'oauth2') return { type: input.type };
  const { clientSecret: _secret, ...shown } = input;
  return shown;
}

export const bodySignatureOutput = z.strictObject({ header: z.string(), hasOwnSecret: z.boolean() });

export const bodySignatureInput = z.strictObject({
  header: headerNameInput
    .refine((name) => !/^(authorization|content-type)$/i.test(name), 'This header has another job. Choose another.')
    .default(JIRA_SIGNATURE_HEADER),
  /** Left out, it stays as it is. Null goes back to the endpoint's signing secret. */
  secret: word.nullish(),
  /** Ignored; accepted so that what was read can be written back. */
  hasOwnSecret: z.boolean().optional(),
});
