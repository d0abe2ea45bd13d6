import { selectRows } from '../../sandbox/database/database';
import { openEmbedded } from '../../sandbox/database/embedded';
import { openServer } from '../../sandbox/database/server';

/** With HOOKLINE_TEST_DB=mysql://…/name the same tests run on a server, each worker in a database of its own. */
async function open() {
  const url = process.env.HOOKLINE_TEST_DB;
  const database = await (url ? openServer(`${url}_${process.env.VITEST_POOL_ID}`) : openEmbedded());
  await dropTables(database);
  return database;
}

export async function tablesOf(database) {
  const rows = await selectRows(
    database,
    'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE()',
  );
  return rows.map(({ name }) => name);
}

async function dropTables(database) {
  for (const table of await tablesOf(database)) await database.query(`DROP TABLE ${table}`);
}

/** This worker's database with no rows in it; the tables stay unless asked, since creating them is slow. */
export async function emptyDatabase({ withoutTables = false } = {}) {
  globalThis.hooklineTestDatabase ??= open();
  const database = await globalThis.hooklineTestDatabase;
  if (withoutTables) await dropTables(database);
  for (const table of await tablesOf(database))
    if (table !== '__migrations') await database.query(`DELETE FROM ${table}`);
  return database;
}
