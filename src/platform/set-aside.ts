// What long work has gone on without, because it kept failing.
import { z } from 'zod';
import { describeError } from './log';

const MOST_NAMED = 20;

export const setAsideSchema = z.object({
  count: z.int(),
  items: z.array(z.object({ name: z.string(), cause: z.string() })).describe(`The first ${MOST_NAMED}.`),
});

export type SetAside = z.output<typeof setAsideSchema>;

export function withSetAside(before: SetAside | undefined, name: string, error: unknown): SetAside {
  const { count, items } = before ?? { count: 0, items: [] };
  if (items.some((item) => item.name === name)) return { count, items };
  return { count: count + 1, items: [...items, { name, cause: describeError(error) }].slice(0, MOST_NAMED) };
}
