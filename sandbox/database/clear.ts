import { type Database, selectRows } from './database';

export async function tablesOf(database: Database): Promise<string[]> {
  const rows = await selectRows<{ name: string }>(
    database,
    'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE()',
  );
  return rows.map(({ name }) => name);
}

/** Readies a database for another site. The tables stay unless asked, since creating them is slow. */
export async function clearDatabase(database: Database, { withoutTables = false } = {}): Promise<void> {
  for (const table of await tablesOf(database)) {
    if (withoutTables) await database.query(`DROP TABLE ${table}`);
    else if (table !== '__migrations') await database.query(`DELETE FROM ${table}`);
  }
}
