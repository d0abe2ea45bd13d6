import { parse, stringify } from 'lossless-json';
import { clip } from '../platform/text';

/** More than this makes the page slow to draw. */
const SHOWN_CHARACTERS = 30_000;

/** Indents JSON for reading, with its numbers as they were written. Other text stays as it is. */
export function readable(text: string): string {
  try {
    return clip(stringify(parse(text), null, 2) ?? text, SHOWN_CHARACTERS);
  } catch {
    return clip(text, SHOWN_CHARACTERS);
  }
}
