// Where TiDB gives less than MariaDB, or gives it in another form.
import { type Row, type Session, selectIn } from './database';
import { type Block, type Edit, isWord, itemsOf, upTo } from './outline';
import { bytesOf, type Schema } from './schema';

/** The default of `tidb_analyze_skip_column_types`. */
const UNMEASURED_TYPES = ['json', 'blob', 'mediumblob', 'longblob', 'mediumtext', 'longtext'];
const SAMPLE_ROWS = 200;
const GIVES_JSON = /^json_(extract|remove|set|insert|replace|keys|search|merge\w*|object\w*|array\w*)$/;

/** TiDB has no loose index scan. MariaDB gives it up when it has to count each group's rows. */
export function readWholeGroups(block: Block): Edit[] {
  const { tokens } = block;
  const has = (keyword: string): boolean => tokens.some((token) => isWord(token, keyword));
  const at = upTo(tokens, 'window', 'order', 'limit', 'for').at(-1)?.end ?? 0;
  if (has('having')) return has('group') ? [{ at, text: ' AND COUNT(*) > 0' }] : [];
  if (has('group')) return [{ at, text: ' HAVING COUNT(*) > 0' }];
  if (!has('distinct')) return [];
  const items = itemsOf(block);
  // Only a list of plain columns can be read loosely.
  if (items.flat().some(({ kind, text }) => kind === 'group' || text === '*')) return [];
  return [{ at, text: ` GROUP BY ${items.map((_, index) => index + 1)} HAVING COUNT(*) > 0` }];
}

/** TiDB works a table's size out from statistics, which leave out large texts. */
export async function hideLargeTexts(blocks: Block[], schema: Schema, session: Session): Promise<Edit[]> {
  const uses = blocks.flatMap(({ tables }) => tables).filter(({ name }) => /^information_schema\.tables$/i.test(name));
  if (uses.length === 0 || schema.size === 0) return [];
  const samples = [...schema].map(([table, columns]) => {
    const measured = columns.filter(({ type }) => !UNMEASURED_TYPES.includes(type));
    return `SELECT '${table}' AS name, CEIL(IFNULL(AVG(bytes), 0)) AS width
      FROM (SELECT ${bytesOf(measured, 'sampled')} AS bytes FROM \`${table}\` sampled LIMIT ${SAMPLE_ROWS}) sample`;
  });
  const widths = await selectIn<{ name: string; width: string }>(session, samples.join(' UNION ALL '));
  const width = `CASE table_name ${widths.map((row) => `WHEN '${row.name}' THEN ${row.width}`).join(' ')} ELSE 0 END`;
  const tables = `(SELECT table_schema, table_name, table_type, table_rows, index_length, ${width} AS avg_row_length,
    table_rows * ${width} AS data_length FROM information_schema.tables WHERE table_schema = DATABASE())`;
  return uses.map(({ start, nameEnd, end }) => ({
    at: start,
    end: nameEnd,
    text: end === nameEnd ? `${tables} \`tables\`` : tables,
  }));
}

/** A JSON function's result has the type JSON on TiDB, which a driver may parse. */
export function parseJsonResults(select: Block, { fields, rows }: { fields: string[]; rows: Row[] }): void {
  itemsOf(select).forEach(([name, list], index) => {
    if (name?.kind !== 'word' || list?.kind !== 'group' || !GIVES_JSON.test(name.text)) return;
    const field = fields[index] as string;
    for (const row of rows) if (typeof row[field] === 'string') row[field] = JSON.parse(row[field]);
  });
}
