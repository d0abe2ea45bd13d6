import { z } from 'zod';
import { withKvs } from '../../platform/kvs';
import { withLock } from '../../platform/lock';
import { describeError } from '../../platform/log';
import { HOUR, isoTime } from '../../platform/time';
import { takeSlowestStatement } from '../../store/driver/slow-statement';
import { getSettings } from '../../store/settings';
import { selectHeaviestStatements } from './sql/statement-summary';

const KEY = 'sql-checks';
/** With their plans, this many fit one KVS value. */
const FINDINGS_KEPT = 8;
const MB = 1024 * 1024;

const statementSchema = z.object({
  statement: z.string().describe('Without its values.'),
  durationMs: z.number().describe('Of its slowest run.'),
  memoryBytes: z.number().nullable(),
  executions: z.int().nullable(),
  plan: z.string().nullable(),
});

export const sqlCheckSchema = z.object({
  since: z.iso.datetime(),
  checkedAt: z.iso.datetime(),
  source: z.enum(['tidb', 'app']).describe("TiDB's statement summary tables, or the app's own timings."),
  note: z.string().nullable().describe("Why TiDB's tables were not used."),
  slowest: statementSchema.nullable().describe('Null when none was over the threshold.'),
  mostMemory: statementSchema.nullable().describe('Null when none was over the threshold.'),
});

export const sqlChecksSchema = z.object({
  latest: sqlCheckSchema.nullable(),
  findings: z.array(sqlCheckSchema).describe('The last checks that found something, newest first.'),
});

export type SqlCheck = z.output<typeof sqlCheckSchema>;
type SqlChecks = z.output<typeof sqlChecksSchema>;
type Statement = z.output<typeof statementSchema>;

export async function getSqlChecks(): Promise<SqlChecks> {
  return (await withKvs((store) => store.get<SqlChecks>(KEY))) ?? { latest: null, findings: [] };
}

/** Looks at the statements since the last check, and keeps and logs what it finds. */
export async function checkSql(): Promise<SqlCheck> {
  const [{ sqlSlowMs, sqlMemoryMb, sqlPlans }, { latest }] = await Promise.all([getSettings(), getSqlChecks()]);
  const now = Date.now();
  const since = latest ? Date.parse(latest.checkedAt) : now - HOUR;
  const { statements, ...origin } = await heaviestSince(since, sqlPlans);
  const check: SqlCheck = {
    since: isoTime(since),
    checkedAt: isoTime(now),
    ...origin,
    slowest: worstOver(sqlSlowMs, statements, ({ durationMs }) => durationMs),
    mostMemory: worstOver(sqlMemoryMb * MB, statements, ({ memoryBytes }) => memoryBytes ?? 0),
  };
  const warnings = warningsOf(check);
  for (const warning of warnings) console.warn(warning);
  await withLock(KEY, async () => {
    const { findings } = await getSqlChecks();
    const kept = warnings.length ? [check, ...findings].slice(0, FINDINGS_KEPT) : findings;
    await withKvs((store) => store.set(KEY, { latest: check, findings: kept }));
  });
  return check;
}

export function warningsOf({ slowest, mostMemory }: SqlCheck): string[] {
  return [
    slowest && `An SQL statement took ${Math.round(slowest.durationMs)} ms: ${slowest.statement}`,
    mostMemory &&
      `An SQL statement used ${((mostMemory.memoryBytes ?? 0) / MB).toFixed(1)} MB: ${mostMemory.statement}`,
  ].filter((warning) => warning !== null);
}

async function heaviestSince(
  since: number,
  withPlan: boolean,
): Promise<Pick<SqlCheck, 'source' | 'note'> & { statements: Statement[] }> {
  const timed = await takeSlowestStatement();
  try {
    return { source: 'tidb', note: null, statements: await selectHeaviestStatements(since, withPlan) };
  } catch (error) {
    return {
      source: 'app',
      note: `TiDB's statement summary tables could not be read (${describeError(error)}). These are the app's own timings, which know nothing of memory. Each is the database's time as Forge reports it, or else includes the trip to the database.`,
      statements: timed ? [{ ...timed, memoryBytes: null, executions: null, plan: null }] : [],
    };
  }
}

function worstOver(threshold: number, statements: Statement[], measure: (of: Statement) => number): Statement | null {
  return statements.filter((each) => measure(each) > threshold).sort((a, b) => measure(b) - measure(a))[0] ?? null;
}
