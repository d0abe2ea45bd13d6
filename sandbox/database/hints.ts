// TiDB's index hints, in MariaDB's words. Like TiDB, it passes over one that is misplaced or names no table of its block.
import { type Block, type Edit, isWord, type TableUse } from './outline';
import type { Schema } from './schema';

const CLAUSES: Record<string, string> = {
  USE_INDEX: 'FORCE',
  FORCE_INDEX: 'FORCE',
  ORDER_INDEX: 'FORCE',
  NO_ORDER_INDEX: 'FORCE',
  IGNORE_INDEX: 'IGNORE',
};

export function translateHints(block: Block, schema: Schema): Edit[] {
  const [comment] = block.tokens;
  if (comment?.kind !== 'hint') return [];
  const edits = [...comment.text.matchAll(/(\w+)\s*\(([^)]*)\)/g)].flatMap(([, hint = '', list = '']): Edit[] => {
    const [alias, ...indexes] = list.match(/[\w@]+/g) ?? [];
    const table = block.tables.find((each) => each.name && each.alias === alias);
    const clause = CLAUSES[hint.toUpperCase()];
    if (!table || !clause) return [];
    return [{ at: table.end, text: ` ${indexes.length ? clause : 'USE'} INDEX (${indexes.join(', ')})` }];
  });
  const [table] = block.tables;
  const isPlainDelete = block.verb.text === 'delete' && isWord(block.tokens[1], 'from');
  return edits.length && table && isPlainDelete ? [...edits, ...asJoin(block, table, schema)] : edits;
}

/** Before 11.4, MariaDB takes an index hint only in the DELETE of a join, which takes no order or limit. */
function asJoin({ verb, tokens }: Block, { name, alias }: TableUse, schema: Schema): Edit[] {
  if (!tokens.some((token) => isWord(token, 'order', 'limit'))) return [{ at: verb.end, text: ` \`${alias}\`` }];
  const key = (schema.get(name) ?? []).flatMap((column) => (column.isPrimary ? `\`${column.name}\`` : []));
  return [
    { at: verb.end, text: ` \`${name}\` FROM (SELECT ${key}` },
    { at: tokens.at(-1)?.end ?? 0, text: ` FOR UPDATE) sandbox_picked STRAIGHT_JOIN \`${name}\` USING (${key})` },
  ];
}
