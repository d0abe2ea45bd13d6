import { tablesOf } from '../../sandbox/database/clear';
import { type Database, selectRows } from '../../sandbox/database/database';

/** The pages of all the app's tables and their indexes, as InnoDB counts them. */
export async function storedBytes(database: Database): Promise<number> {
  const tables = (await tablesOf(database)).filter((name) => !name.startsWith('sandbox_'));
  await database.query(`ANALYZE TABLE ${tables.join(', ')}`);
  const [row] = await selectRows(
    database,
    `SELECT SUM(data_length + index_length) AS bytes FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_name IN ('${tables.join("', '")}')`,
  );
  return Number(row?.bytes);
}

export interface Filled {
  /** `PRIMARY` has the rows themselves. */
  table: string;
  index: string;
  bytes: number;
}

/** The pages in use, which the server's cache holds. It leaves out the extents that InnoDB has only reserved, which swamp a small sample. */
export async function filledPages(database: Database): Promise<Filled[]> {
  const rows = await selectRows<Record<string, string>>(
    database,
    `SELECT table_name AS name, index_name AS part, COUNT(*) * @@innodb_page_size AS bytes FROM information_schema.innodb_buffer_page
    WHERE page_type = 'INDEX' AND INSTR(table_name, DATABASE()) > 0 AND INSTR(table_name, 'sandbox_') = 0 GROUP BY 1, 2`,
  );
  return rows.map(({ name = '', part = '', bytes }) => ({
    table: name.split('`').at(-2) ?? '',
    index: part,
    bytes: Number(bytes),
  }));
}
