import { escape as toLiteral } from 'mysql2';
import { SQL_LIMITS } from '../../src/platform/forge-limits';
import type { Database, QueryResult, Row, Usage } from '../database/database';
import { WRITE } from '../database/like-tidb';
import { OUT_OF_MEMORY } from '../database/usage';
import { seededRandom } from '../seeded-random';
import { AutoAnalyze } from './auto-analyze';
import { forgeError, type Platform, rateLimit, sqlError, sqlTimeout } from './platform';
import { policyViolation } from './sql-policy';
import { millisOf, QueryTime } from './sql-time';

/** A statement that takes this long by the model also takes that long on the clock. */
const NOTICEABLE_MS = 1000;
const KEY_ORDER_SEED = 20_260_302;

type Failure = { errno?: number; message: string };

/** Forge SQL's two endpoints. */
export class SqlService {
  readonly #takeStatement: () => boolean;
  readonly #takeDdl: () => boolean;
  readonly #analyze: AutoAnalyze;
  readonly #queryTime: QueryTime;
  readonly #random = seededRandom(KEY_ORDER_SEED);

  constructor(
    private readonly platform: Platform,
    private readonly database: Database,
  ) {
    this.#analyze = new AutoAnalyze(database);
    this.#queryTime = new QueryTime(platform.clock);
    this.#takeStatement = rateLimit(platform, SQL_LIMITS.statementsPerSecond, 1000);
    this.#takeDdl = rateLimit(platform, SQL_LIMITS.ddlPerMinute, 60_000);
  }

  async handle(path: string, body: string): Promise<Response> {
    const isDdl = path === '/api/v1/execute/ddl';
    if (!isDdl && path !== '/api/v1/execute') return forgeError(404, 'NOT_FOUND', `Forge SQL has no ${path}.`);
    if (!this.platform.manifest.modules.sql)
      return forgeError(403, 'APP_NOT_ENABLED', 'The manifest has no sql module.');
    if (this.#queryTime.isSpent()) return this.#throttle("This minute's query time is spent.");
    if (!(isDdl ? this.#takeDdl() : this.#takeStatement())) return this.#throttle('Too many SQL statements.');
    if (Buffer.byteLength(body) > SQL_LIMITS.requestBytes)
      return this.#refuse(413, 'INVALID_SQL_QUERY', 'The request is larger than 1 MiB.');
    const { query, params } = JSON.parse(body) as { query: string; params: unknown[] };
    const violation = policyViolation(query, isDdl);
    if (violation) return this.#refuse(400, 'SQL_POLICY_VIOLATION', violation);
    const statement = bind(query, params);
    if (!statement)
      return this.#refuse(
        400,
        'INVALID_SQL_QUERY',
        'Each placeholder needs one parameter that is text, a number or null.',
      );
    this.platform.meters.sqlStatements += 1;
    return this.#execute(statement);
  }

  async #execute(statement: string): Promise<Response> {
    const { clock, meters, enforcesRates } = this.platform;
    const isWrite = WRITE.test(statement);
    const timeoutMs = SQL_LIMITS.timeoutMs[isWrite ? 'write' : 'read'];
    let ms = 0;
    const onUsage = (usage: Usage): void => {
      ms = millisOf(usage);
      // A read is cut off at its timeout, while a write runs on and commits.
      const spentMs = isWrite ? ms : Math.min(ms, timeoutMs);
      this.#queryTime.spend(spentMs);
      meters.sqlMillis += spentMs;
      meters.sqlRowsExamined += usage.rowsExamined;
      if (isWrite) meters.sqlLargestWriteBytes = Math.max(meters.sqlLargestWriteBytes, usage.bytes);
    };
    const outcome = await clock
      .during(this.#run(statement, enforcesRates ? onUsage : undefined))
      .catch((error: Failure) => error);
    if (ms >= NOTICEABLE_MS) await clock.sleep(Math.min(ms, timeoutMs));
    if ('message' in outcome)
      return outcome.errno === OUT_OF_MEMORY.errno ? this.#tooMuch(sqlError(outcome)) : sqlError(outcome);
    if (ms > timeoutMs) return this.#tooMuch(sqlTimeout(meters.sqlTooMuch, timeoutMs));
    return this.#answer(outcome, Math.round(ms));
  }

  async #run(statement: string, onUsage?: (usage: Usage) => void): Promise<QueryResult> {
    const result = await this.database.query(statement, { onUsage });
    if ('affectedRows' in result) await this.#analyze.afterWrite(statement, result.affectedRows);
    return result;
  }

  #answer(result: QueryResult, dbExecutionTime: number): Response {
    const names = 'fields' in result ? result.fields : [];
    // Forge would drop one of the two in silence.
    if (new Set(names).size < names.length)
      return this.#refuse(400, 'INVALID_SQL_QUERY', `Two columns share a name: ${names}.`);
    const rows = JSON.stringify(
      'rows' in result
        ? this.#withKeysShuffled(result.rows, names)
        : { ...result, insertId: 0, fieldCount: 0, info: '', serverStatus: 2, warningStatus: 0 },
    );
    const responseSize = Buffer.byteLength(rows);
    if (responseSize > SQL_LIMITS.responseBytes)
      return this.#tooMuch(forgeError(400, 'SQL_EXECUTION_ERROR', 'The response is larger than 4 MiB.'));
    const metadata = { dbExecutionTime, responseSize, fields: names.map((name) => ({ name })) };
    return new Response(`{"rows":${rows},"metadata":${JSON.stringify(metadata)}}`);
  }

  #withKeysShuffled(rows: Row[], names: string[]): Row[] {
    const order = names.map((name) => ({ name, place: this.#random() })).sort((a, b) => a.place - b.place);
    return rows.map((row) => {
      const shuffled: Row = {};
      for (const { name } of order) shuffled[name] = row[name];
      return shuffled;
    });
  }

  #throttle(message: string): Response {
    this.platform.meters.sqlThrottled += 1;
    return forgeError(429, 'RATE_LIMIT_EXCEEDED', message);
  }

  /** No violation: the app cannot always know beforehand, and may split the statement and try again. */
  #tooMuch(error: Response): Response {
    this.platform.meters.sqlTooMuch += 1;
    return error;
  }

  #refuse(status: number, code: string, message: string): Response {
    this.platform.onViolation(`SQL: ${message}`);
    return forgeError(status, code, message);
  }
}

function bind(query: string, params: unknown[]): string | undefined {
  if (!params.every((value) => value === null || typeof value === 'string' || typeof value === 'number'))
    return undefined;
  let used = 0;
  const statement = query.replace(/'(?:[^'\\]|\\.)*'|\?/g, (match) =>
    match === '?' ? toLiteral(params[used++] as string) : match,
  );
  return used === params.length ? statement : undefined;
}
