import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const MANUAL = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? join('docs', name) : []));

/** The page's code blocks in one language, in order. */
export const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].flatMap(([, tag, code]) =>
    tag === language ? code : [],
  );
