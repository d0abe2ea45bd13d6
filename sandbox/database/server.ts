import {
  createConnection,
  createPool,
  escapeId,
  type FieldPacket,
  type ResultSetHeader,
  type RowDataPacket,
} from 'mysql2/promise';
import { StartupError } from '../startup-error';
import { CASE_SENSITIVE_BY_DEFAULT, type Database, SESSION_SETUP } from './database';

const CONNECTIONS = 8;
/** TiDB takes no gap locks, and this is the nearest that InnoDB comes. */
const ISOLATION = 'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED';

/** A MariaDB, MySQL or TiDB server. The database is created if it is missing, and one sandbox may use it at a time. */
export async function openServer(url: string): Promise<Database> {
  const name =
    URL.canParse(url) && url.startsWith('mysql://') ? decodeURIComponent(new URL(url).pathname.slice(1)) : '';
  if (!name)
    throw new StartupError(
      '--db needs a URL that names a database, such as mysql://user:password@127.0.0.1:3306/hookline.',
    );
  const owner = await takeDatabase(url, name);
  const pool = createPool({
    uri: url,
    connectionLimit: CONNECTIONS,
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    jsonStrings: true,
  });
  pool.pool.on('connection', (connection) => {
    for (const statement of [...SESSION_SETUP, ISOLATION]) connection.query(statement, () => {});
  });
  return {
    async query(statement) {
      const [result, fields] = (await pool.query(statement)) as [RowDataPacket[] | ResultSetHeader, FieldPacket[]];
      return Array.isArray(result)
        ? { fields: fields.map((field) => field.name), rows: result }
        : { affectedRows: result.affectedRows };
    },
    async close() {
      await Promise.all([pool.end(), owner.end()]);
    },
  };
}

async function takeDatabase(url: string, name: string): Promise<{ end(): Promise<void> }> {
  const { host } = new URL(url);
  const explain = (error: NodeJS.ErrnoException): never => {
    throw new StartupError(`The database at ${host} cannot be used: ${error.message || error.code}`);
  };
  const connection = await createConnection(new URL(`/${new URL(url).search}`, url).href).catch(explain);
  try {
    for (const statement of [
      `CREATE DATABASE IF NOT EXISTS ${escapeId(name)}`,
      `USE ${escapeId(name)}`,
      CASE_SENSITIVE_BY_DEFAULT,
    ]) {
      await connection.query(statement).catch(explain);
    }
    const [[lock]] = await connection.query<RowDataPacket[]>('SELECT GET_LOCK(?, 1) AS taken', [
      `hookline:${name}`.slice(0, 64),
    ]);
    if (!Number(lock?.taken)) throw new StartupError(`The database ${name} at ${host} is in use by another sandbox.`);
    return connection;
  } catch (error) {
    await connection.end();
    throw error;
  }
}
