// Additions to a statement that make it count, in session variables, what MariaDB's own counters do not.
import { type Block, type Edit, flatten, isName, isWord, itemsOf, type Token } from './outline';
import { bytesOf, isLarge, type Schema } from './schema';

export const BYTES = '@sandbox_bytes';
export const WRITTEN = '@sandbox_written';
export const LOOKUPS = '@sandbox_lookups';

/** After these a subquery is a table or a set, which TiDB joins. */
const JOINED_AFTER = ['from', 'join', 'straight_join', 'update', 'exists', 'in', 'any', 'some', 'all', 'union', 'as'];
/** TiDB works these out where the rows are stored. */
const AGGREGATES = ['count', 'sum', 'avg', 'min', 'max'];
const OPERATORS = ['and', 'or', 'not', 'is', 'like', 'div', 'mod', 'collate'];
const LAST_WORDS = ['end', 'null', 'true', 'false'];

/** A scalar subquery that names a table outside it runs once for each row there. */
export function countLookups(blocks: Block[]): Edit[] {
  return blocks.flatMap(({ verb, group, lead }) => {
    if (!group || group.inner[0] !== verb || isWord(lead, ...JOINED_AFTER)) return [];
    if (blocks.some(({ tables }) => tables.some(({ start }) => start === group.start))) return [];
    const inside = blocks.filter((block) => block.verb.start > group.start && block.verb.end < group.end);
    const own = inside.flatMap(({ tables }) => tables.flatMap(({ alias, name }) => [alias, name.split('.').at(-2)]));
    const isCorrelated = flatten(group.inner).some(
      (token, index, all) => isName(token) && all[index + 1]?.text === '.' && !own.includes(token.text),
    );
    return isCorrelated ? counting(LOOKUPS, '1', group, group) : [];
  });
}

/** TiDB loads each large column in a SELECT's list before it works out the expression around it. */
export function countLoadedBytes(block: Block, schema: Schema): Edit[] {
  const uncounted = new Set(
    block.tables.flatMap(({ name, alias }) =>
      (schema.get(name) ?? []).filter(isLarge).map((column) => ({ alias, column })),
    ),
  );
  if (uncounted.size === 0) return [];
  return itemsOf(block).flatMap((item) => {
    const expression = withoutAlias(item);
    const tokens = flatten(expression, (group) => !isWord(group.inner[0], 'select'));
    if (tokens.some((token, index) => isWord(token, ...AGGREGATES) && tokens[index + 1]?.kind === 'group')) return [];
    const named = [...uncounted].filter(({ alias, column }) => namesColumn(tokens, alias, column.name));
    if (named.length === 0) return [];
    for (const each of named) uncounted.delete(each);
    const bytes = named.map(({ alias, column }) => bytesOf([column], `\`${alias}\``)).join(' + ');
    const [first, last] = [expression[0], expression.at(-1)] as [Token, Token];
    const keepsName = expression === item && isName(last) ? [{ at: last.end, text: ` AS \`${last.text}\`` }] : [];
    return [...counting(BYTES, bytes, first, last), ...keepsName];
  });
}

/** The expression keeps its value. */
function counting(variable: string, amount: string, first: Token, last: Token): Edit[] {
  return [
    { at: first.start, text: ` IF((${variable} := ${variable} + ${amount}) < 0, NULL, ` },
    { at: last.end, text: ')' },
  ];
}

function namesColumn(tokens: Token[], alias: string, column: string): boolean {
  return tokens.some(
    (token, index) =>
      isName(token) && token.text === column && (tokens[index - 1]?.text !== '.' || tokens[index - 2]?.text === alias),
  );
}

function withoutAlias(item: Token[]): Token[] {
  const [before, last] = [item.at(-2), item.at(-1)];
  if (isWord(before, 'as')) return item.slice(0, -2);
  const endsValue = before && (before.kind !== 'other' || /^['\d]/.test(before.text)) && !isWord(before, ...OPERATORS);
  return endsValue && isName(last) && !isWord(last, ...LAST_WORDS) ? item.slice(0, -1) : item;
}
