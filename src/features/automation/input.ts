import { z } from 'zod';
import { parsedOrNothing } from '../../platform/json';
import { compactJson, isNestedDeeperThan, JsonText } from '../../platform/json-text';
import { Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';

const MOST = { nameCharacters: 500, dataCharacters: 100_000, dataDepth: 64 };
const ISSUE_KEY_OR_ID = /^([a-z]\w{0,99}-)?\d{1,18}$/i;
const NO_ENDPOINT = 'No endpoint is chosen. Edit the rule and choose one.';
const NOT_JSON = 'The data starts like JSON but is not valid JSON, so it is sent as text.';

/** A smart value that has no value leaves an input empty. */
const orNothing = <Schema extends z.ZodType<string>>(schema: Schema) =>
  schema.nullish().transform((text) => text || undefined);

/** Each message is read alone, in the rule's audit log. */
export const actionInput = z.object({
  endpointId: z.string(NO_ENDPOINT).trim().min(1, NO_ENDPOINT).max(256, "The endpoint's id is too long."),
  name: orNothing(
    z.string().trim().max(MOST.nameCharacters, `The event name may have at most ${MOST.nameCharacters} characters.`),
  ),
  issueKey: orNothing(
    z
      .string()
      .trim()
      .refine((key) => key === '' || ISSUE_KEY_OR_ID.test(key), {
        error: ({ input }) => `"${clip(String(input), 60)}" is not the key of one issue, such as DEMO-42.`,
      }),
  ),
  data: orNothing(z.string().max(MOST.dataCharacters, `The data may have at most ${MOST.dataCharacters} characters.`)),
});

export type ActionInput = z.output<typeof actionInput>;

/** Only an object or a list is taken as JSON, so a smart value that happens to read 42 or true stays text. */
export function dataMembers(given: string | undefined): { data: JsonText | string | null; dataError?: string } {
  if (given === undefined) return { data: null };
  // Half a surrogate pair cannot be stored.
  const text = Buffer.from(given).toString();
  const parsed = parsedOrNothing(text.trim());
  if (typeof parsed !== 'object' || parsed === null)
    return { data: text, dataError: /^[\s[]*\{\s*"/.test(text) ? NOT_JSON : undefined };
  if (isNestedDeeperThan(text, MOST.dataDepth))
    throw new Refusal('invalid', `The data is nested more than ${MOST.dataDepth} levels deep.`);
  return { data: new JsonText(compactJson(text.trim())) };
}
