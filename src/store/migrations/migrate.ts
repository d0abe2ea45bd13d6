// Forge's own runner has no lock, minds neither the time nor the rate, and spends two DDL calls on finding nothing to do.
// This one keeps its record in the same table.
import { migrationRunner, sql } from '@forge/sql';
import { callsLeft, millisLeft, spendCall } from '../../platform/budget';
import { ERRNO, hasErrno, isRateLimited } from '../../platform/forge-errors';
import { derivedId } from '../../platform/ids';
import { withKvs } from '../../platform/kvs';
import { tryPush } from '../../platform/queue';
import { callWithBackoff } from '../../platform/throttling';
import { SECOND, sleep } from '../../platform/time';
import { MIGRATIONS } from './index';
import { MigrationLock } from './lock';
import { type Migration, withLaterColumns } from './migration';

const APPLIED_KEY = 'schema-applied';
/** Forge gives a DDL statement 20 seconds. The rest is for recording it. */
const STEP_MS = 22 * SECOND;
/** A step's own calls, and some for the work that was waiting for it. */
const STEP_CALLS = 20;
/** Shorter than a step, so the lock is kept meanwhile. */
const RATE_PAUSE_MS = 10 * SECOND;
/** For another invocation's run to end. */
const WAIT = { times: 16, ms: SECOND / 2, reserveMs: 6 * SECOND };

function schemaVersion(): string {
  return derivedId(
    'schema',
    MIGRATIONS.map(({ name }) => name),
  );
}

const isNotedAsMigrated = async (): Promise<boolean> =>
  (await withKvs((store) => store.get(APPLIED_KEY))) === schemaVersion();

/** Costs no SQL when the schema is current. */
export async function migrateIfBehind(): Promise<boolean> {
  return (await isNotedAsMigrated()) || migrate();
}

/** For a short-lived function: has the consumer run the DDL, and waits for that as long as it can. */
export async function migrateInConsumer(): Promise<boolean> {
  if ((await isNotedAsMigrated()) || (await noteIfMigrated())) return true;
  await tryPush({ migrates: true });
  while (millisLeft() > WAIT.reserveMs) {
    await sleep(WAIT.ms);
    if (await isNotedAsMigrated()) return true;
  }
  return false;
}

/** Applies what is missing, or waits a little for whoever is doing so. False when some is still missing. */
export async function migrate(): Promise<boolean> {
  const lock = new MigrationLock();
  for (let waits = 0; !(await noteIfMigrated()); waits++) {
    if (hasRoomForStep() && (await lock.holdFor(STEP_MS))) {
      // After an error the lock is left to run out: a statement that timed out may still be running.
      const isDone = await applyMissing(lock);
      await lock.release();
      if (!isDone) await tryPush({ migrates: true });
      return isDone && noteIfMigrated();
    }
    if (waits === WAIT.times || millisLeft() < WAIT.reserveMs || callsLeft() <= STEP_CALLS) return false;
    await sleep(WAIT.ms);
  }
  return true;
}

async function noteIfMigrated(): Promise<boolean> {
  if ((await selectMissing())?.length !== 0) return false;
  await withKvs((store) => store.set(APPLIED_KEY, schemaVersion()));
  return true;
}

/** Nothing when there is no record yet. */
async function selectMissing(): Promise<Migration[] | undefined> {
  try {
    const { rows } = await callWithBackoff(
      () => sql.prepare<{ name: string }>('select name from __migrations').execute(),
      isRateLimited,
    );
    return MIGRATIONS.filter(({ name }) => !rows.some((row) => row.name === name));
  } catch (error) {
    if (hasErrno(error, ERRNO.noTable)) return undefined;
    throw error;
  }
}

async function applyMissing(lock: MigrationLock): Promise<boolean> {
  const missing = await selectMissing();
  if (!missing && !(await takeStep(lock, () => migrationRunner.initialize()))) return false;
  for (const migration of missing ?? MIGRATIONS) {
    if (!(await takeStep(lock, () => apply(migration)))) return false;
    await callWithBackoff(
      () => sql.prepare('insert into __migrations (name) values (?)').bindParams(migration.name).execute(),
      isRateLimited,
    );
  }
  return true;
}

async function apply(migration: Migration): Promise<void> {
  if ('write' in migration) await sql.executeRaw(migration.write(Date.now()));
  else if (!migration.adds || !(await hasColumn(migration.adds))) {
    await sql.executeDDL(withLaterColumns(migration, MIGRATIONS)).catch((error) => {
      // An earlier run's statement has only just ended.
      if (!hasErrno(error, ERRNO.columnExists)) throw error;
    });
  }
}

async function hasColumn({ table, column }: { table: string; column: string }): Promise<boolean> {
  try {
    spendCall();
    await sql.executeRaw(`select \`${column}\` from \`${table}\` limit 0`);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.noColumn)) return false;
    throw error;
  }
}

const hasRoomForStep = (): boolean => millisLeft() > STEP_MS && callsLeft() > STEP_CALLS;

/** Starts a statement only if the invocation would outlive it, and waits out Forge's limit on DDL a minute. */
async function takeStep(lock: MigrationLock, run: () => Promise<unknown>): Promise<boolean> {
  while (hasRoomForStep() && (await lock.holdFor(STEP_MS))) {
    try {
      spendCall();
      await run();
      return true;
    } catch (error) {
      if (!isRateLimited(error)) throw error;
      await sleep(RATE_PAUSE_MS);
    }
  }
  return false;
}
