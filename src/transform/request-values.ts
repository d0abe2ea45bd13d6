// Makes what an expression gave fit for a header or a URL.

/** As sent. Enough for the longest summary in any script of the Basic Multilingual Plane. */
export const VALUE_LENGTH = 2400;

/** `decodeURIComponent` gives the text back. */
export function headerValue(text: string): string {
  const encode = (part: string): string => part.replace(/[^ -$&-~]/gu, encodeURIComponent);
  return encode(fitted(text, encode));
}

/** Still to be encoded. */
export function queryValue(text: string): string {
  return fitted(text, encodeURIComponent);
}

/** Cuts between characters. The trip through UTF-8 mends half a surrogate pair, which cannot be encoded. */
function fitted(text: string, encode: (character: string) => string): string {
  let kept = '';
  let length = 0;
  for (const character of Buffer.from(text.slice(0, VALUE_LENGTH + 1)).toString()) {
    length += encode(character).length;
    if (length > VALUE_LENGTH) break;
    kept += character;
  }
  return kept;
}

/** The URL's own parameters keep their spelling, since some are signed, unless one is replaced. */
export function withQuery(url: string, query: Record<string, string> | undefined): string {
  if (!query) return url;
  const target = new URL(url);
  const kept = target.search
    .slice(1)
    .split('&')
    .filter((pair) => [...new URLSearchParams(pair).keys()].some((name) => !Object.hasOwn(query, name)));
  const added = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join('='));
  target.search = [...kept, ...added].join('&');
  return target.href;
}
