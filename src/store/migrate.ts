import { migrationRunner } from '@forge/sql';
import { spendCall } from '../platform/budget';
import { derivedId } from '../platform/ids';
import { claimKey, withKvs } from '../platform/kvs';
import { MINUTE } from '../platform/time';
import { MIGRATIONS } from './migrations';

const APPLIED_KEY = 'schema-applied';

function schemaVersion(): string {
  return derivedId(
    'schema',
    MIGRATIONS.map(({ name }) => name),
  );
}

/**
 * Applies what is missing. False when another invocation has this minute's turn: Forge allows
 * 25 DDL calls a minute, which a few concurrent runs would use up with none of them finishing.
 */
export async function migrate(): Promise<boolean> {
  if (!(await claimKey(`migrating:${schemaVersion()}:${Math.floor(Date.now() / MINUTE)}`, 1))) return false;
  for (const { name, statement } of MIGRATIONS) migrationRunner.enqueue(name, statement);
  const applied = await migrationRunner.run();
  // The runner makes two calls of its own, and two for each migration.
  for (let calls = 2 + 2 * applied.length; calls > 0; calls--) spendCall();
  await withKvs((store) => store.set(APPLIED_KEY, schemaVersion()));
  return true;
}

/** Costs no SQL when the schema is current. */
export async function migrateIfBehind(): Promise<boolean> {
  return (await withKvs((store) => store.get(APPLIED_KEY))) === schemaVersion() || migrate();
}
