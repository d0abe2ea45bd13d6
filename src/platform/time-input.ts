import { z } from 'zod';

/**
 * Also as people, Jira and Rust write it: a space for the T, UTC for the Z, an offset with no colon, or its + turned to
 * a space by a URL.
 */
function asRfc3339(text: string): string {
  return text
    .trim()
    .replace(/ ?(UTC|GMT)$/, 'Z')
    .replace(/^([\d-]{10}) /, '$1T')
    .replace(
      /(T[\d:.]+)([-+ ])(\d\d):?(\d\d)$/,
      (_all, time, sign, hours, minutes) => `${time}${sign.trim() || '+'}${hours}:${minutes}`,
    );
}

/** Gives epoch milliseconds. Apart from time.ts, to keep zod out of the trigger's bundle. */
export const timeInput = z
  .string()
  .max(64)
  .meta({ format: 'date-time' })
  .transform(asRfc3339)
  .pipe(z.iso.datetime({ offset: true, error: 'Give a time in ISO 8601 with its zone, such as 2026-03-02T09:30:00Z.' }))
  .transform(Date.parse);
