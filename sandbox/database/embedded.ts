import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ExecResult, Lite4MariaDB } from 'lite4mariadb';
import { CASE_SENSITIVE_BY_DEFAULT, type Database, type QueryResult, SESSION_SETUP, type Session } from './database';
import { finishInterruptedDdl } from './embedded-ddl';
import { forgetReplacedFiles, repairFiles } from './embedded-files';
import { likeTidb } from './like-tidb';

const BIGINT_TYPE = 8;
/** The engine copies a statement onto its small stack, so a longer one is put together inside it. */
const PIECE_BYTES = 60_000;
/** By default InnoDB keeps more pages free than this build's 16 MB cache holds, so a larger database has no cache at all. */
const KEEP_THE_CACHE = 'SET GLOBAL innodb_lru_scan_depth = 100';

/** MariaDB compiled to WebAssembly: in memory, or in a folder that the caller has to itself. */
export async function openEmbedded(dataDir?: string): Promise<Database> {
  if (dataDir) repairFiles(dataDir);
  const { Lite4MariaDB } = await import('lite4mariadb');
  const silent = (): void => {};
  const engine = await Lite4MariaDB.create({
    dataDir,
    preRun: [forgetReplacedFiles],
    print: silent,
    printErr: silent,
  });
  if (dataDir && finishInterruptedDdl(engine, dataDir)) return engine.close().then(() => openEmbedded(dataDir));
  for (const statement of [...SESSION_SETUP, CASE_SENSITIVE_BY_DEFAULT, KEEP_THE_CACHE]) engine.exec(statement);
  const session: Session = { run: async (statement) => asForgeGivesIt(execute(engine, statement)) };
  return likeTidb({
    isMariaDb: true,
    async withSession(work) {
      // The engine is synchronous, so the work ends within its turn. Yielding lets invocations interleave.
      await nextTurn();
      return work(session);
    },
    close: () => engine.close(),
  });
}

function execute(engine: Lite4MariaDB, statement: string): ExecResult {
  const bytes = Buffer.from(statement);
  if (bytes.length <= 2 * PIECE_BYTES) return engine.exec(statement);
  engine.exec("SET @statement = _binary''");
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    engine.exec(`SET @statement = CONCAT(@statement, X'${bytes.toString('hex', start, start + PIECE_BYTES)}')`);
  }
  return engine.exec('EXECUTE IMMEDIATE CONVERT(@statement USING utf8mb4)');
}

function asForgeGivesIt({ fields, types = [], rows, affected = 0 }: ExecResult): QueryResult {
  if (!fields) return { affectedRows: affected };
  for (const row of rows) {
    fields.forEach((name, index) => {
      const value = row[name];
      if (value instanceof Uint8Array) row[name] = Buffer.from(value).toString();
      else if (value !== null && types[index]?.[0] === BIGINT_TYPE) row[name] = String(value);
    });
  }
  return { fields, rows };
}
