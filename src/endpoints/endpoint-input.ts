import { z } from 'zod';
import { headerNameInput, headersInput } from './headers';
import { optionsInput } from './options-input';
import { signatureTypeInput, signingKeyInput } from './signing-key';
import { urlInput } from './url-policy';

export const uidInput = z
  .string()
  .max(256)
  .regex(/^[\w.-]+$/, 'Use only letters, digits, "-", "_" and ".".');

/** For a name that stands in a path. A client reads "." and ".." there as steps, and would reach something else. */
export function pathNameWarnings(name: string | null | undefined): string[] {
  if (name !== '.' && name !== '..') return [];
  return [`A URL cannot carry "${name}" as a name: a request would reach something else. Never put it in a path.`];
}

export const channelsInput = z
  .array(
    z
      .string()
      .max(128)
      .regex(/^[\w.:-]+$/, 'Use only letters, digits, "-", "_", "." and ":".'),
  )
  .max(10);
export const metadataInput = z
  .record(z.string().max(256), z.string())
  .refine((metadata) => JSON.stringify(metadata).length <= 4096, 'Metadata may take at most 4096 characters.');

const subscriptionInput = z
  .string()
  .trim()
  .max(256)
  .regex(/^([\w.-]+|[\w.-]+\.\*|\*)$/, 'Name a type, such as issue.created, or a family, such as issue.*.');

/** A field that is left out stays as it is; null clears it. */
export const endpointChangeInput = z.object({
  url: urlInput.optional(),
  description: z.string().max(1000).nullish(),
  uid: uidInput.nullish(),
  disabled: z.boolean().nullish(),
  eventTypes: z.array(subscriptionInput).max(200).nullish(),
  channels: channelsInput.nullish(),
  throttleRate: z.int().min(0).max(65_535).nullish(),
  metadata: metadataInput.nullish(),
  options: optionsInput.nullish(),
});

export const newEndpointInput = endpointChangeInput.extend({
  url: urlInput,
  secret: signingKeyInput.nullish(),
  signatureType: signatureTypeInput.nullish(),
  headers: headersInput.nullish(),
});

export const headersChangeInput = z.object({
  headers: headersInput.default({}),
  deleteHeaders: z.array(z.string()).max(100).nullish(),
  /** Names to keep secret, beside those that look it. */
  sensitive: z.array(headerNameInput).max(100).nullish(),
});

export type EndpointChangeInput = z.output<typeof endpointChangeInput>;
export type NewEndpointInput = z.output<typeof newEndpointInput>;
export type HeadersChangeInput = z.output<typeof headersChangeInput>;
