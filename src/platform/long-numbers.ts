// JSON.parse rounds a number of more than about 16 digits, which is how many systems write their ids.
import { newToken } from './ids';
import { parsedOrNothing } from './json';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

function withNumbersAsText(json: string, isLong: RegExp, prefix = ''): string {
  if (!isLong.test(json)) return json;
  return json.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || !isLong.test(token) || String(Number(token)) === token ? token : `"${prefix}${token}"`,
  );
}

/** For JSON that is changed and written again. Until then each long number is a string that only `write` knows. */
export function openJson(json: string): { value: unknown; write(value: unknown): string } {
  const marker = newToken();
  const marked = new RegExp(`"${marker}([\\d.eE+-]+)"|${marker}`, 'g');
  return {
    value: parsedOrNothing(withNumbersAsText(json, /[\d.]{16}|\d[eE][+-]?\d{3}/, marker)),
    write: (value) => JSON.stringify(value).replace(marked, '$1'),
  };
}

/** A whole number that would be rounded becomes a string of its digits. */
export function parseWithLongIntegersAsText(json: string): unknown {
  return JSON.parse(withNumbersAsText(json, /(?<![\d.])\d{16,}(?![\d.eE])/));
}
