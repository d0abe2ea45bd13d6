// What the self-check needs beside the app's own statements. All but the DDL runs inside `onScratchTables`.
import { sql as forgeSql } from '@forge/sql';
import { count, eq, sql } from 'drizzle-orm';
import type { NewDelivery } from '../../delivery/route/sql/inbox';
import { spendCall } from '../../platform/budget';
import { randomId } from '../../platform/ids';
import { db, selectRaw } from '../../store/driver/db';
import { COPIED_TABLES, TRIAL_PREFIX } from '../../store/driver/trial-scope';
import { type AttemptRow, attempts, control, deliveries } from '../../store/schema/pipeline';
import { CONTROL_ID } from '../../store/site';

export const SCRATCH_SITE = { url: 'https://self-check.invalid', cloudId: 'self-check' };

async function runDdl(statement: string): Promise<void> {
  spendCall();
  await forgeSql.executeDDL(statement);
}

export function dropScratchTables(): Promise<void> {
  return runDdl(`DROP TABLE IF EXISTS ${COPIED_TABLES.map((table) => TRIAL_PREFIX + table).join(', ')}`);
}

/** One DDL statement each. The drop comes first, since a crashed check may have left tables of an older shape. */
export const SCRATCH_TABLE_STEPS: (() => Promise<void>)[] = [
  dropScratchTables,
  ...COPIED_TABLES.map((table) => () => runDdl(`CREATE TABLE IF NOT EXISTS ${TRIAL_PREFIX}${table} LIKE ${table}`)),
];

export async function insertScratchControl(): Promise<void> {
  await db.insert(control).ignore().values({ id: CONTROL_ID, site: SCRATCH_SITE });
}

/** As text such as `2 failed, 5 pending`. */
export async function describeStates(endpointId: string): Promise<string> {
  const { state } = deliveries;
  const rows = await db
    .select({ state, total: count() })
    .from(deliveries)
    .where(eq(deliveries.endpointId, endpointId))
    .groupBy(state)
    .orderBy(state);
  return rows.map((row) => `${row.total} ${row.state}`).join(', ') || 'none';
}

export function selectScratchAttempts(
  endpointId: string,
): Promise<Pick<AttemptRow, 'statusCode' | 'response' | 'cause' | 'startedAt'>[]> {
  const { statusCode, response, cause, startedAt } = attempts;
  return db
    .select({ statusCode, response, cause, startedAt })
    .from(attempts)
    .where(eq(attempts.endpointId, endpointId));
}

export const FAULTY_STATEMENTS = {
  duplicateKey: (row: NewDelivery) => db.insert(deliveries).values(row),
  nullRefused: (row: NewDelivery) => db.insert(deliveries).values({ ...row, id: randomId('dlv'), type: null as never }),
  noTable: () => selectRaw(sql`select 1 from no_such_table`),
  noColumn: () => selectRaw(sql`select no_such_column from ${control}`),
} satisfies Record<string, (row: NewDelivery) => PromiseLike<unknown>>;

const SAMPLE = `select 3 as zebra, 1 as apple, 2 as mango, json_remove('{"a":1,"b":2}', '$.b') as parsed`;

/** One row by way of the app's driver, and the same as Forge gives it. */
export async function selectSample() {
  const column = (text: string) => sql.raw(text).mapWith(String);
  const [read] = await db
    .select({
      zebra: column('3').as('zebra'),
      apple: column('1').as('apple'),
      mango: column('2').as('mango'),
      parsed: column(`json_remove('{"a":1,"b":2}', '$.b')`).as('parsed'),
    })
    .from(control);
  spendCall();
  const { rows, metadata } = await forgeSql.prepare<Record<string, unknown>>(SAMPLE).execute();
  return { read, raw: rows[0] ?? {}, metadata };
}
