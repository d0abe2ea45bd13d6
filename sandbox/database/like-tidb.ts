import type { AppQuery, Database, Engine, QueryResult, Session } from './database';
import { hideLargeTexts, parseJsonResults, readWholeGroups } from './dialect';
import { translateHints } from './hints';
import { LEDGER_TABLE } from './ledger';
import { applyEdits, blocksOf, type Edit, flatten, tokenize } from './outline';
import { countLoadedBytes, countLookups } from './probes';
import { readSchema, type Schema } from './schema';
import { addTriggers, dropTriggers, runMetered } from './usage';

export const DDL = /^\s*(CREATE|ALTER|DROP|TRUNCATE|RENAME)\b/i;
export const WRITE = /^\s*(INSERT|REPLACE|UPDATE|DELETE)\b/i;
const INSERT = /^\s*(?:INSERT|REPLACE)\s+(?:IGNORE\s+)?INTO\s+`?(\w+)`?\s*(?:\([^)]*\)\s*)?(VALUES\b)?/i;
/** Reads a row at most, which is not worth a fresh reading of the counter. */
const LEDGER_WRITE = new RegExp(`^(REPLACE INTO|DELETE FROM) ${LEDGER_TABLE} (VALUES|WHERE)`);
const NO_SUCH_INDEX = 1176;

/** Makes MariaDB as strict as Forge's TiDB for the app's statements. Any other engine is left as it is. */
export function likeTidb(engine: Engine): Database {
  const translator = new Translator();
  return {
    query: (statement, app) =>
      engine.withSession((session) =>
        engine.isMariaDb ? translator.run(session, statement, app) : session.run(statement),
      ),
    close: () => engine.close(),
  };
}

class Translator {
  #schema: Promise<Schema> | undefined;
  readonly #triggers = new Map<string, Promise<void>>();

  async run(session: Session, statement: string, app?: AppQuery): Promise<QueryResult> {
    if (!app?.onUsage && !LEDGER_WRITE.test(statement)) session.rowsRead = undefined;
    if (DDL.test(statement)) return this.#changeSchema(session, statement);
    if (!app && (!statement.includes('/*+') || LEDGER_WRITE.test(statement))) return session.run(statement);
    try {
      return await this.#translateAndRun(session, statement, app, true);
    } catch (error) {
      // To TiDB, a hint that names a missing index is only a warning.
      if ((error as { errno?: number }).errno !== NO_SUCH_INDEX) throw error;
      return this.#translateAndRun(session, statement, app, false);
    }
  }

  async #changeSchema(session: Session, statement: string): Promise<QueryResult> {
    try {
      // A trigger would go on naming the old columns.
      const [, altered] = /^\s*(?:ALTER|RENAME)\s+TABLE\s+`?(\w+)/i.exec(statement) ?? [];
      if (altered) await dropTriggers(session, altered);
      return await session.run(statement);
    } finally {
      this.#forgetSchema();
    }
  }

  #forgetSchema(): void {
    this.#schema = undefined;
    this.#triggers.clear();
  }

  /** A failure is not remembered, or it would fail every later statement. */
  #unlessFailed<T>(work: Promise<T>): Promise<T> {
    work.catch(() => this.#forgetSchema());
    return work;
  }

  async #translateAndRun(
    session: Session,
    original: string,
    app: AppQuery | undefined,
    followsHints: boolean,
  ): Promise<QueryResult> {
    this.#schema ??= this.#unlessFailed(readSchema(session));
    const schema = await this.#schema;
    const [, inserted, values] = INSERT.exec(original) ?? [];
    const tokens = values ? [] : tokenize(original);
    const blocks = blocksOf(tokens);
    const isWrite = WRITE.test(original);
    const edits: Edit[] = [];
    if (followsHints) edits.push(...blocks.flatMap((block) => translateHints(block, schema)));
    // A newer MariaDB has hints of its own in the same form.
    const comments = original.includes('/*+') ? flatten(tokens).filter(({ kind }) => kind === 'hint') : [];
    edits.push(...comments.map(({ start, end }) => ({ at: start, end, text: ' ' })));
    if (app?.onUsage) {
      if (!isWrite) edits.push(...blocks.flatMap((block) => countLoadedBytes(block, schema)));
      edits.unshift(...countLookups(blocks));
      const written = inserted ? [inserted] : isWrite ? (blocks[0]?.tables ?? []).map(({ name }) => name) : [];
      for (const table of written) await this.#weighRows(session, table, schema);
    }
    if (app) edits.push(...blocks.flatMap(readWholeGroups), ...(await hideLargeTexts(blocks, schema, session)));
    const statement = applyEdits(original, edits);
    const result = await (app?.onUsage
      ? runMetered(session, { statement, reads: !values }, app.onUsage)
      : session.run(statement));
    if (app && blocks[0] && 'rows' in result && !/^\s*EXPLAIN/i.test(original)) parseJsonResults(blocks[0], result);
    return result;
  }

  async #weighRows(session: Session, table: string, schema: Schema): Promise<void> {
    const columns = schema.get(table);
    if (columns && !this.#triggers.has(table))
      this.#triggers.set(table, this.#unlessFailed(addTriggers(session, table, columns)));
    await this.#triggers.get(table);
  }
}
