import { escape as toLiteral } from 'mysql2';
import { SQL_LIMITS } from '../../src/platform/forge-limits';
import type { Database, QueryResult } from '../database/database';
import { AutoAnalyze } from './auto-analyze';
import { forgeError, type Platform, rateLimit } from './platform';
import { policyViolation } from './sql-policy';

/** Forge SQL's two endpoints. */
export class SqlService {
  readonly #takeStatement: () => boolean;
  readonly #takeDdl: () => boolean;
  readonly #analyze: AutoAnalyze;

  constructor(
    private readonly platform: Platform,
    private readonly database: Database,
  ) {
    this.#analyze = new AutoAnalyze(database);
    this.#takeStatement = rateLimit(platform, SQL_LIMITS.statementsPerSecond, 1000);
    this.#takeDdl = rateLimit(platform, SQL_LIMITS.ddlPerMinute, 60_000);
  }

  async handle(path: string, body: string): Promise<Response> {
    const isDdl = path === '/api/v1/execute/ddl';
    if (!isDdl && path !== '/api/v1/execute') return forgeError(404, 'NOT_FOUND', `Forge SQL has no ${path}.`);
    if (!this.platform.manifest.modules.sql)
      return forgeError(403, 'APP_NOT_ENABLED', 'The manifest has no sql module.');
    if (!(isDdl ? this.#takeDdl() : this.#takeStatement()))
      return forgeError(429, 'RATE_LIMIT_EXCEEDED', 'Too many SQL statements.');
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
    try {
      return this.#answer(await this.platform.clock.during(this.#run(statement)));
    } catch (error) {
      const { errno, message } = error as { errno?: number; message: string };
      return forgeError(400, 'SQL_EXECUTION_ERROR', message, { debug: { errno, sqlMessage: message } });
    }
  }

  async #run(statement: string): Promise<QueryResult> {
    const result = await this.database.query(statement);
    if ('affectedRows' in result) await this.#analyze.afterWrite(statement, result.affectedRows);
    return result;
  }

  #answer(result: QueryResult): Response {
    if ('affectedRows' in result)
      return Response.json({
        rows: { ...result, insertId: 0, fieldCount: 0, info: '', serverStatus: 2, warningStatus: 0 },
      });
    // Forge would drop one of the two in silence.
    if (new Set(result.fields).size < result.fields.length)
      return this.#refuse(400, 'INVALID_SQL_QUERY', `Two columns share a name: ${result.fields}.`);
    const text = JSON.stringify({ rows: result.rows });
    return Buffer.byteLength(text) > SQL_LIMITS.responseBytes
      ? this.#refuse(400, 'SQL_EXECUTION_ERROR', 'The response is larger than 4 MiB.')
      : new Response(text);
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
