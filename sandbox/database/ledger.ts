import { format } from 'mysql2';
import type { Clock } from '../clock';
import { type Database, selectRows } from './database';

export const LEDGER_TABLE = 'sandbox_ledger';

/** A map that the sandbox keeps in memory and writes through to the database. */
export class Shelf<Value> {
  constructor(
    private readonly entries: Map<string, Value>,
    private readonly write: (id: string, value: Value | undefined) => Promise<void>,
  ) {}

  get(id: string): Value | undefined {
    return this.entries.get(id);
  }

  all(): Value[] {
    return [...this.entries.values()];
  }

  /** Takes effect at once; the promise tells when it would outlive a kill. */
  set(id: string, value: Value): Promise<void> {
    this.entries.set(id, value);
    return this.write(id, value);
  }

  delete(id: string): Promise<void> {
    return this.entries.delete(id) ? this.write(id, undefined) : Promise.resolve();
  }
}

/** The platform's own state (queue, KVS, Jira, the clock), in one table that the app's SQL cannot reach. */
export class Ledger {
  readonly #shelves = new Map<string, Map<string, unknown>>();
  #writing: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  static async open(database: Database, clock: Clock): Promise<Ledger> {
    await database.query(`CREATE TABLE IF NOT EXISTS ${LEDGER_TABLE} (shelf VARCHAR(32), id VARCHAR(600), value MEDIUMTEXT NOT NULL,
      PRIMARY KEY (shelf, id)) DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`);
    const ledger = new Ledger(database, clock);
    const rows = await selectRows<{ shelf: string; id: string; value: string }>(
      database,
      `SELECT shelf, id, value FROM ${LEDGER_TABLE}`,
    );
    for (const { shelf, id, value } of rows) ledger.#entriesOf(shelf).set(id, JSON.parse(value));
    return ledger;
  }

  shelf<Value>(name: string): Shelf<Value> {
    return new Shelf(this.#entriesOf(name) as Map<string, Value>, (id, value) => {
      const statement =
        value === undefined
          ? format(`DELETE FROM ${LEDGER_TABLE} WHERE shelf = ? AND id = ?`, [name, id])
          : format(`REPLACE INTO ${LEDGER_TABLE} VALUES (?, ?, ?)`, [name, id, JSON.stringify(value)]);
      // In order, so that the last write of a key is the one that stays.
      const written = this.#writing.then(() => this.database.query(statement)).then(() => {});
      this.#writing = written.catch(() => {});
      return this.clock.during(written);
    });
  }

  #entriesOf(name: string): Map<string, unknown> {
    const entries = this.#shelves.get(name) ?? new Map<string, unknown>();
    this.#shelves.set(name, entries);
    return entries;
  }
}
