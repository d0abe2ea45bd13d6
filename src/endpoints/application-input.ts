import { z } from 'zod';
import { clip } from '../platform/text';
import { metadataInput, uidInput } from './endpoint-input';

const NAME_LENGTH = 256;

const nameInput = z
  .string()
  .trim()
  .min(1)
  .max(NAME_LENGTH)
  .overwrite((name) => clip(name, NAME_LENGTH));

/** A field that is left out stays as it is; null clears it. */
export const applicationChangeInput = z.object({
  name: nameInput.optional(),
  // A path takes an id or a uid, so no uid may be mistaken for an id.
  uid: uidInput.refine((uid) => !/^app_(jira|[0-9a-f]{32})$/.test(uid), 'A uid may not look like an id.').nullish(),
  throttleRate: z.int().min(0).max(65_535).nullish(),
  metadata: metadataInput.nullish(),
});

export const newApplicationInput = applicationChangeInput.extend({ name: nameInput });

export type ApplicationChangeInput = z.output<typeof applicationChangeInput>;
export type NewApplicationInput = z.output<typeof newApplicationInput>;
