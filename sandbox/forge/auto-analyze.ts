import type { Database } from '../database/database';

const FIRST_AT_ROWS = 100;
const INSERT = /^\s*insert\s+(?:ignore\s+)?into\s+`?(\w+)/i;

/**
 * Refreshes a table's statistics each time the rows put into it double, as TiDB does by itself. The embedded engine has
 * no thread to do so: it would go on taking every table for one page, and scan it rather than use an index.
 */
export class AutoAnalyze {
  readonly #tables = new Map<string, { inserted: number; dueAt: number }>();

  constructor(private readonly database: Database) {}

  async afterWrite(statement: string, affectedRows: number): Promise<void> {
    const [, name] = INSERT.exec(statement) ?? [];
    if (!name) return;
    const table = this.#tables.get(name) ?? { inserted: 0, dueAt: FIRST_AT_ROWS };
    this.#tables.set(name, table);
    table.inserted += affectedRows;
    if (table.inserted < table.dueAt) return;
    table.dueAt = 2 * table.inserted;
    await this.database.query(`ANALYZE TABLE ${name}`);
  }
}
