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

/** By table and index, the pages that hold rows. It leaves out the extents that InnoDB has reserved, which swamp a small sample. */
export async function filledBytesByIndex(database: Database): Promise<Map<string, number>> {
  await storedBytes(database);
  const rows = await selectRows<{ name: string; bytes: string }>(
    database,
    `SELECT CONCAT(table_name, '.', index_name) AS name, stat_value * @@innodb_page_size AS bytes FROM mysql.innodb_index_stats
    WHERE database_name = DATABASE() AND stat_name = 'n_leaf_pages' AND table_name NOT LIKE 'sandbox%'`,
  );
  return new Map(rows.map(({ name, bytes }) => [name, Number(bytes)]));
}

export async function filledBytes(database: Database): Promise<number> {
  const all = await filledBytesByIndex(database);
  if (process.env.BY_INDEX)
    console.log(
      [...all].filter(([, b]) => b > 20000),
      await selectRows(
        database,
        "select 'm' t, count(*) n, avg(length(payload)) a, avg(bytes) b from messages union all select concat(state, body is null), count(*), avg(length(body)), avg(length(extras)) from deliveries group by 1 union all select 'a', count(*), avg(length(request)), avg(length(response)) from attempts",
      ),
      await selectRows(database, '(select * from deliveries where body is not null limit 3)'),
      await selectRows(database, 'select * from attempts limit 2'),
      await selectRows(database, 'select * from messages limit 1'),
    );
  return [...all.values()].reduce((sum, bytes) => sum + bytes, 0);
}
