import { clearDatabase } from '../../sandbox/database/clear';
import { openScratch } from '../../sandbox/database/scratch';
import { openServer } from '../../sandbox/database/server';

/** Each worker has a database of its own: a throwaway one, or with HOOKLINE_TEST_DB=mysql://…/name one on that server. */
async function open() {
  const url = process.env.HOOKLINE_TEST_DB;
  const database = await (url ? openServer(`${url}_${process.env.VITEST_POOL_ID}`) : openScratch());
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
