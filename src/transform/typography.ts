// Word processors and chats curl quotes and put in no-break spaces. JSONata reads both as part of a field's name, so
// the expression is valid and matches nothing.

/** What may hold such a character, or the character. An apostrophe within a name is part of it. */
const LITERAL_OR_TYPOGRAPHIC = new RegExp(
  [
    /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|\/\*.*?\*\/|«[^»]*»|<<.*?>>/u,
    /\/(?<=(?:^|[([,=>?:;{])\s*\/)(?:\[[^\]]*\]|[^/\\[]|\\.)+\//u,
    /([“„‟”][^“”"]*[“”]|(?<![\p{L}\d])[‘‚‛’].*?[‘’](?!\p{L})|[“”„‟‘‚‛\u00a0\u202f\u200b])/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gsu',
);
const TYPOGRAPHIC = /[“”„‟‘’‚‛\u00a0\u202f\u200b]/;

function plainFor(found: string): string {
  if (/^[“”„‟]/.test(found)) return '"';
  if (/^[‘’‚‛]/.test(found)) return "'";
  return found === '\u200b' ? '' : ' ';
}

/** The first such character, in words, with its place. */
export function typographyIn(expression: string): string | undefined {
  if (!TYPOGRAPHIC.test(expression)) return undefined;
  for (const { 1: found, index } of expression.matchAll(LITERAL_OR_TYPOGRAPHIC)) {
    if (!found) continue;
    const name = plainFor(found).trim() ? `curly quote ${found[0]}` : 'no-break or invisible space';
    return `The ${name} (at position ${index + 1})`;
  }
  return undefined;
}

export function straightened(expression: string): string {
  if (!TYPOGRAPHIC.test(expression)) return expression;
  return expression.replace(LITERAL_OR_TYPOGRAPHIC, (whole, found?: string) => {
    if (!found) return whole;
    const plain = plainFor(found);
    if (found.length === 1) return plain;
    const text = found.slice(1, -1);
    // JSONata has no escape for an apostrophe between single quotes.
    return text.includes(plain) ? JSON.stringify(text) : plain + text + plain;
  });
}
