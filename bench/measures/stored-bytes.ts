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
