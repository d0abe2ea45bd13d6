/**
 * Word processors and chats curl quotes and put in no-break spaces. JSONata reads both as part of a field's name, so
 * the expression is valid and matches nothing.
 */
export const TYPOGRAPHY = String.raw`
const STRAIGHT = [[/[“”„‟]/, '"'], [/[‘’‚‛]/, "'"], [/[\u00a0\u202f\u200b]/, ' ']];
/** What may hold such a character, or the character. An apostrophe within a name is part of it. */
const LITERAL_OR_TYPOGRAPHIC = new RegExp([
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\x60[^\x60]*\x60|\/\*.*?\*\/|«[^»]*»|<<.*?>>/,
  /(?<=(?:^|[(\[,=>?:;{])\s*)\/(?:\[[^\]]*\]|[^\/\\\[]|\\.)+\//,
  /([“„‟”][^“”"]*[“”]|(?<![\p{L}\d])[‘‚‛’].*?[‘’](?!\p{L})|[“”„‟‘‚‛\u00a0\u202f\u200b])/,
].map(({ source }) => source).join('|'), 'gsu');
const straight = (character) => STRAIGHT.find(([curly]) => curly.test(character))[1];

function checkTypography(expression) {
  for (const { 1: found, index } of expression.matchAll(LITERAL_OR_TYPOGRAPHIC)) {
    if (!found) continue;
    const plain = straight(found[0]);
    const message = plain === ' '
      ? 'It has a no-break or invisible space. Type a plain space in its place'
      : 'It has the curly quote ' + found[0] + '. Type the straight ' + plain + ' in its place';
    throw { message, position: index + 1 };
  }
}
/** For an expression that was stored with them. */
function straightened(expression) {
  if (!STRAIGHT.some(([curly]) => curly.test(expression))) return expression;
  return expression.replace(LITERAL_OR_TYPOGRAPHIC, (whole, found) => {
    if (!found) return whole;
    return straight(found[0]) + (found.length > 1 ? found.slice(1, -1) + straight(found[0]) : '');
  });
}`;
