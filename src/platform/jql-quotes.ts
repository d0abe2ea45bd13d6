// Jira reads a curly quote as part of a word, so a query with one can be valid and match nothing.

/** A string, in which any character may stand; text in curly quotes; or one that is not an apostrophe within a word. */
const STRING_OR_CURLY =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|([“„‟”][^“”"]*[“”]|(?<![\p{L}\d])[‘‚‛’][^"]*?[‘’](?!\p{L})|[“”„‟‘‚‛]|(?<![\p{L}\d])’)/gsu;

/** The query as Jira is asked it. A curly quote with no partner stays. */
export function straightJql(jql: string): string {
  return jql.replace(STRING_OR_CURLY, (whole, found?: string) => {
    if (!found || found.length === 1) return whole;
    const text = found.slice(1, -1);
    return /^[‘’‚‛]/.test(found) && !text.includes("'") ? `'${text}'` : `"${text}"`;
  });
}

export function jqlWarnings(jql: string): string[] {
  const found = [...jql.matchAll(STRING_OR_CURLY)].find((match) => match[1]);
  if (!found) return [];
  const reading = found[0].length > 1 ? 'as if it were straight' : 'as part of a word';
  return [
    `The JQL's curly quote ${found[0][0]} (at position ${found.index + 1}) is read ${reading}. Type straight quotes.`,
  ];
}
