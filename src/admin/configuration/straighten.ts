import { isObject } from '../../platform/json';

const EXPRESSIONS = ['transform', 'condition', 'expression', 'jql'];
/** Within an endpoint's options, each member of these is an expression. */
const COMPUTED = ['headers', 'query'];
const LITERAL_OR_CURLY =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|[“„”]([^“”"]*)[“”]|(?<![\p{L}\d])[‘‚’]([^']*?)[‘’](?!\p{L})|[\u00a0\u202f\u200b]/gsu;

function straightened(text: string): string {
  return text.replace(LITERAL_OR_CURLY, (whole, double?: string, single?: string) => {
    if (double !== undefined) return `"${double}"`;
    if (single !== undefined) return `'${single}'`;
    return whole.length === 1 ? ' ' : whole;
  });
}

/** Version 0.1.0 saved expressions with curly quotes, which are now refused. Its exports must still open. */
export function withStraightQuotes(value: unknown, path: string[] = []): unknown {
  if (Array.isArray(value))
    return path.length > 4 ? value : value.map((item) => withStraightQuotes(item, [...path, '']));
  if (isObject(value) && path.length <= 4 && !['metadata', 'schemas'].includes(path[0] ?? ''))
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [name, withStraightQuotes(member, [...path, name])]),
    );
  const isExpression =
    path[0] === 'options' && path.length === 3
      ? COMPUTED.includes(path[1] ?? '')
      : EXPRESSIONS.includes(path.at(-1) ?? '') && path[0] !== 'headers';
  return typeof value === 'string' && isExpression ? straightened(value) : value;
}
