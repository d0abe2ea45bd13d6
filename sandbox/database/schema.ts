import { type Session, selectIn } from './database';

export interface Column {
  name: string;
  type: string;
  isPrimary: boolean;
}

/** Each table's columns, by its name. */
export type Schema = Map<string, Column[]>;

const NUMBER_BYTES = 8;

export async function readSchema(session: Session): Promise<Schema> {
  const rows = await selectIn<{ owner: string; name: string; type: string; role: string }>(
    session,
    `SELECT table_name AS owner, column_name AS name, data_type AS type, column_key AS role
      FROM information_schema.columns WHERE table_schema = DATABASE()`,
  );
  const schema: Schema = new Map();
  for (const { owner, name, type, role } of rows)
    schema.set(owner, [...(schema.get(owner) ?? []), { name, type, isPrimary: role === 'PRI' }]);
  return schema;
}

export function isLarge({ type }: Column): boolean {
  return /text|blob|json/.test(type);
}

/** SQL for what these columns take in one row. */
export function bytesOf(columns: Column[], row: string): string {
  const varying = columns.filter((column) => isLarge(column) || /char|binary/.test(column.type));
  const lengths = varying.map(({ name }) => `IFNULL(LENGTH(${row}.\`${name}\`), 0)`);
  return [NUMBER_BYTES * (columns.length - varying.length), ...lengths].join(' + ');
}
