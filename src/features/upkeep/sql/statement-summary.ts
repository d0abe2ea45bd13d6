// Columns and units are those of TiDB's page "Statement Summary Tables".
import { STATEMENT_LENGTH } from '../../../store/driver/slow-statement';
import { runWithoutMigrating } from '../../../store/driver/statement';

const TABLES = ['CLUSTER_STATEMENTS_SUMMARY', 'CLUSTER_STATEMENTS_SUMMARY_HISTORY'];
const PLAN_LENGTH = 4000;
const NANOSECONDS_A_MS = 1e6;

export interface StatementSummary {
  statement: string;
  durationMs: number;
  memoryBytes: number;
  executions: number;
  plan: string | null;
}

/**
 * From each table, the slowest and the most memory-hungry statement that ran since the time given.
 * DIGEST_TEXT is read because it has no values in it, unlike QUERY_SAMPLE_TEXT.
 */
export async function selectHeaviestStatements(since: number, withPlan: boolean): Promise<StatementSummary[]> {
  const top = (table: string, measure: string): string => `(
    select left(DIGEST_TEXT, ${STATEMENT_LENGTH}) as digest, MAX_LATENCY as latency, MAX_MEM as memory,
      EXEC_COUNT as executions, ${withPlan ? `left(PLAN, ${PLAN_LENGTH})` : 'null'} as sample_plan
    from INFORMATION_SCHEMA.${table}
    where SCHEMA_NAME = database() and LAST_SEEN >= from_unixtime(?) and DIGEST_TEXT not like '%information_schema%'
    order by ${measure} desc limit 1)`;
  const branches = TABLES.flatMap((table) => [top(table, 'MAX_LATENCY'), top(table, 'MAX_MEM')]);
  const rows = (await runWithoutMigrating(
    branches.join(' union all '),
    branches.map(() => Math.floor(since / 1000)),
  )) as { digest: string; latency: string; memory: string; executions: string; sample_plan: string | null }[];
  return rows.map((row) => ({
    statement: row.digest,
    durationMs: Number(row.latency) / NANOSECONDS_A_MS,
    memoryBytes: Number(row.memory),
    executions: Number(row.executions),
    plan: row.sample_plan,
  }));
}
