// Counts what a statement takes. Triggers weigh the rows that it writes, and undo it when they are too many.
import { SQL_LIMITS } from '../../src/platform/forge-limits';
import { type QueryResult, type Session, selectIn, type Usage } from './database';
import { BYTES, LOOKUPS, WRITTEN } from './probes';
import { bytesOf, type Column } from './schema';

export const OUT_OF_MEMORY = {
  errno: 8175,
  message: 'Your query has been cancelled due to exceeding the allowed memory limit for a single SQL query.',
};

const TRIGGERS = [
  { name: 'insert', when: 'AFTER INSERT', rows: ['NEW'] },
  { name: 'update', when: 'BEFORE UPDATE', rows: ['OLD', 'NEW'] },
  { name: 'delete', when: 'BEFORE DELETE', rows: ['OLD'] },
];

/** Rows_read leaves out the index entries that a pushed-down condition turned away. */
const ROWS_READ = `(SELECT SUM(IF(variable_name = 'HANDLER_ICP_MATCH', -1, 1) * variable_value)
  FROM information_schema.session_status WHERE variable_name IN ('ROWS_READ', 'HANDLER_ICP_ATTEMPTS', 'HANDLER_ICP_MATCH'))`;

/** They do nothing outside `runMetered`, where the count is null. */
export async function addTriggers(session: Session, table: string, columns: Column[]): Promise<void> {
  for (const { name, when, rows } of TRIGGERS) {
    await session.run(`CREATE OR REPLACE TRIGGER \`sandbox_${name}_${table}\` ${when} ON \`${table}\` FOR EACH ROW
      IF ${BYTES} IS NOT NULL THEN
        SET ${WRITTEN} = ${WRITTEN} + 1, ${BYTES} = ${BYTES} + ${rows.map((row) => bytesOf(columns, row)).join(' + ')};
        IF ${BYTES} > ${SQL_LIMITS.memoryBytes} THEN
          SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = ${OUT_OF_MEMORY.errno}, MESSAGE_TEXT = '${OUT_OF_MEMORY.message}';
        END IF;
      END IF`);
  }
}

export async function dropTriggers(session: Session, table: string): Promise<void> {
  for (const { name } of TRIGGERS) await session.run(`DROP TRIGGER IF EXISTS \`sandbox_${name}_${table}\``);
}

/** Reading the counter of rows takes longer than a small statement, so it is left alone for one that `reads` none. */
export async function runMetered(
  session: Session,
  { statement, reads }: { statement: string; reads: boolean },
  onUsage: (usage: Usage) => void,
): Promise<QueryResult> {
  if (reads) session.rowsRead ??= Number((await selectIn(session, `SELECT ${ROWS_READ} AS n`))[0]?.n);
  await session.run(`SET ${BYTES} = 0, ${WRITTEN} = 0, ${LOOKUPS} = 0`);
  const running = session.run(statement);
  await running.catch(() => {});
  const [counts = {}] = await selectIn(
    session,
    `SELECT ${BYTES} AS bytes, ${WRITTEN} AS written, ${LOOKUPS} AS lookups, ${reads ? ROWS_READ : 0} AS n, ${BYTES} := NULL AS ended`,
  );
  const usage = {
    rowsExamined: reads ? Number(counts.n) - (session.rowsRead ?? 0) : 0,
    rowsWritten: Number(counts.written),
    lookups: Number(counts.lookups),
    bytes: Number(counts.bytes),
  };
  if (reads) session.rowsRead = Number(counts.n);
  onUsage(usage);
  if (usage.bytes > SQL_LIMITS.memoryBytes) throw Object.assign(new Error(OUT_OF_MEMORY.message), OUT_OF_MEMORY);
  return running;
}
