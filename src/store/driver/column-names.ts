const PART = /'(?:[^'\\]|\\.)*'|`[^`]*`|\/\*.*?\*\/|[(),]|\b(?:select|from)\b/gis;
const NAMED = /(?:^(?:`[^`]+`\.)?|\sas\s+)`([^`]+)`$/i;
const BEFORE_ITEM = /^(?:\s|\/\*.*?\*\/|distinct\b|straight_join\b)*/is;

/**
 * The names of a SELECT's columns in order, with an alias added to each that had none. Forge promises no order for a
 * row's keys, and its `metadata` is optional, so the statement's own text is what can be relied on.
 */
export function withColumnNames(select: string): { query: string; names: string[] } {
  const names: string[] = [];
  let [query, copied] = ['', 0];
  for (const { start, end } of itemsOf(select)) {
    const [, name] = NAMED.exec(select.slice(start, end).replace(BEFORE_ITEM, '').trimEnd()) ?? [];
    names.push(name ?? `column_${names.length}`);
    if (name) continue;
    query += `${select.slice(copied, end).trimEnd()} as \`${names.at(-1)}\` `;
    copied = end;
  }
  return { query: query + select.slice(copied), names };
}

/** The list of the first SELECT, or of the one that follows a WITH clause. */
function itemsOf(select: string): { start: number; end: number }[] {
  const listDepth = /^\(*/.exec(select)?.[0].length;
  const items: { start: number; end: number }[] = [];
  let depth = 0;
  let start: number | undefined;
  for (const { 0: part, index } of select.matchAll(PART)) {
    if (part === '(') depth++;
    else if (part === ')') depth--;
    else if (depth !== listDepth) continue;
    else if (start === undefined) start = /^select$/i.test(part) ? index + part.length : undefined;
    else if (/^from$/i.test(part)) return [...items, { start, end: index }];
    else if (part === ',') {
      items.push({ start, end: index });
      start = index + 1;
    }
  }
  throw new Error('This statement has no list of columns to read its rows by.');
}
