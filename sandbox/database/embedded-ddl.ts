// A table's definition is a file beside InnoDB's own record of it. After a kill in the middle of DDL a MariaDB server
// brings the two into line, but lite4mariadb 0.1.2 does not.
import { existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Lite4MariaDB } from 'lite4mariadb';
import { escapeId } from 'mysql2';
import { TABLES_FOLDER } from './embedded-files';

const NEW_DEFINITION = '#sql-alter-';
/** "Marked as crashed" and "corrupted": InnoDB's answers to a definition whose columns are not the table's. */
const MISMATCHES = [1194, 1877];

/** Says whether it changed a definition, which the engine reads only if it is opened again. */
export function finishInterruptedDdl(engine: Lite4MariaDB, folder: string): boolean {
  const tables = join(folder, TABLES_FOLDER);
  const definitionOf = (name: string): string => join(tables, `${name}.frm`);
  const names = readdirSync(tables).flatMap((file) => (file.endsWith('.frm') ? basename(file, '.frm') : []));
  const pending = names
    .filter((name) => name.startsWith(NEW_DEFINITION))
    .map(definitionOf)
    .sort((a, b) => statSync(a).mtimeMs - statSync(b).mtimeMs);
  const known = engine.query('SELECT name FROM information_schema.innodb_sys_tables').map(({ name }) => name);
  const newest = pending.at(-1);
  for (const name of names.filter((each) => !each.startsWith('#'))) {
    // A CREATE that InnoDB never committed, or a DROP that it did.
    const hasData = existsSync(join(tables, `${name}.ibd`)) || known.includes(`${TABLES_FOLDER}/${name}`);
    if (!hasData) engine.exec(`DROP TABLE IF EXISTS ${escapeId(name)}`);
    else if (newest && isMismatched(engine, name)) {
      renameSync(newest, definitionOf(name));
      return true;
    }
  }
  // InnoDB committed none of these.
  for (const file of pending) rmSync(file);
  return false;
}

function isMismatched(engine: Lite4MariaDB, table: string): boolean {
  try {
    engine.exec(`SELECT * FROM ${escapeId(table)} LIMIT 1`);
    return false;
  } catch (error) {
    return MISMATCHES.includes((error as { errno: number }).errno);
  }
}
