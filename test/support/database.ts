import { clearDatabase } from '../../sandbox/database/clear';
import { openEmbedded } from '../../sandbox/database/embedded';
import { openServer } from '../../sandbox/database/server';

/** With HOOKLINE_TEST_DB=mysql://…/name the same tests run on a server, each worker in a database of its own. */
async function open() {
  const url = process.env.HOOKLINE_TEST_DB;
  const database = await (url ? openServer(`${url}_${process.env.VITEST_POOL_ID}`) : openEmbedded());
  await clearDatabase(database, { withoutTables: true });
  return database;
}

export async function emptyDatabase(options = {}) {
  globalThis.hooklineTestDatabase ??= open();
  const database = await globalThis.hooklineTestDatabase;
  await clearDatabase(database, options);
  return database;
}

export { tablesOf } from '../../sandbox/database/clear';
