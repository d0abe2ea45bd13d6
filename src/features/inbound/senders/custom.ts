import { z } from 'zod';
import { randomId } from '../../../platform/ids';
import { invalidFields } from '../../../platform/refusal';
import { evaluate } from '../../../transform/evaluate';
import { expressionInput } from '../../../transform/expression-input';
import type { CustomSender, Source } from '../types';
import { verifyAuthorization, verifyHmac, verifyToken } from './credentials';
import { hookline } from './hookline';
import { enveloped, parseBodyOrForm, type Sender } from './sender';

const auth = z.enum(['bearer', 'basic', 'hmac']);
const algorithm = z.enum(['sha256', 'sha512', 'sha1']);
/** A source is read for every request, a stranger's too, so it stays small. */
const expression = z.string().max(1000).pipe(expressionInput).nullable().default(null);

export const customSenderInput = z
  .strictObject({
    auth: auth.default('bearer'),
    header: z
      .string()
      .trim()
      .regex(/^[\w-]{1,100}$/, "Give a header's name, such as X-Signature.")
      .nullable()
      .default(null),
    algorithm: algorithm.default('sha256'),
    eventType: expression,
    externalId: expression,
  })
  .refine((own) => own.auth !== 'hmac' || own.header, {
    path: ['header'],
    error: 'Name the header that holds the signature.',
  })
  .refine((own) => own.auth !== 'basic' || !own.header, {
    path: ['header'],
    error: 'Basic authentication takes no header.',
  });

const textOrNull = z.string().nullable();
export const customSenderShape = z.object({
  auth,
  header: textOrNull,
  algorithm,
  eventType: textOrNull,
  externalId: textOrNull,
});

const settingsOf = (source: Source): CustomSender => source.custom ?? customSenderInput.parse({});

function nameFrom(field: string, given: string, input: string): unknown {
  const result = evaluate(given, input);
  if (result.kind === 'value') return JSON.parse(result.json);
  const message = result.kind === 'error' ? result.message : "The source's expression found nothing in the request.";
  throw invalidFields({ path: [field], message });
}

function proofOf({ auth: kind, header, algorithm: hash }: CustomSender): string {
  if (kind === 'hmac')
    return `Have it sign the body with the secret, as HMAC-${hash.toUpperCase()} in hex or base64, in the header ${header}.`;
  if (kind === 'basic') return 'Have it use basic authentication, with any user name and the secret as the password.';
  return `Have it send the header ${header ? `${header}: SECRET` : 'Authorization: Bearer SECRET'}, with the secret in place of SECRET.`;
}

export const custom: Sender = {
  verify(credentials, source) {
    const { auth: kind, header, algorithm: hash } = settingsOf(source);
    if (!header || (kind === 'bearer' && /^authorization$/i.test(header))) verifyAuthorization(credentials, [kind]);
    else if (kind === 'hmac') verifyHmac(credentials, header, hash);
    else verifyToken(credentials, header);
  },

  read({ headers, text }, source) {
    const { header, eventType, externalId } = settingsOf(source);
    const { json } = parseBodyOrForm(headers, text);
    // What an expression gives is stored and shown, so it may not see the secret.
    const shown = [...headers].filter(([name]) => !['authorization', header?.toLowerCase()].includes(name));
    const input = `{"headers":${JSON.stringify(Object.fromEntries(shown))},"data":${json}}`;
    const type = eventType ? nameFrom('eventType', eventType, input) : 'event';
    return [enveloped(type, externalId ? nameFrom('externalId', externalId, input) : randomId('req'), json)];
  },

  setup: (_url, source) => ({
    steps: ['Have the system post JSON or a form to the URL.', proofOf(settingsOf(source))],
  }),

  rule: {
    name: 'New issues',
    eventTypes: ['*'],
    fields: {
      summary: '[data.title, data.summary, data.subject, data.message, eventType][$type($) = "string" and $ != ""][0]',
      description: '$string(data, true)',
    },
  },
  sample: { ...hookline.sample, eventType: 'event' },
};
