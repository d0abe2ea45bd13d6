import {
  createConnection,
  createPool,
  escapeId,
  type FieldPacket,
  type PoolConnection,
  type ResultSetHeader,
  type RowDataPacket,
} from 'mysql2/promise';
import { StartupError } from '../startup-error';
import { CASE_SENSITIVE_BY_DEFAULT, type Database, SESSION_SETUP, type Session } from './database';
import { likeTidb } from './like-tidb';
import type { Mariadbd } from './mariadbd';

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
  const [[server]] = await pool.query<RowDataPacket[]>('SELECT VERSION() AS version');
  const sessions = new WeakMap<object, Session>();
  return likeTidb({
    isMariaDb: /mariadb/i.test(server?.version),
    async withSession(work) {
      const lent = await pool.getConnection();
      const session = sessions.get(lent.connection) ?? sessionOn(lent);
      sessions.set(lent.connection, session);
      return work(session).finally(() => lent.release());
    },
    async close() {
      await Promise.all([pool.end(), owner.end()]);
    },
  });
}

/** A server that this process started, which stops when its database is closed. */
export async function openOwnServer(server: Mariadbd): Promise<Database> {
  const { query, close } = await openServer(`${server.url}/hookline`);
  return { query, close: () => close().finally(server.stop) };
}

function sessionOn(connection: PoolConnection): Session {
  return {
    async run(statement) {
      const [result, fields] = (await connection.query(statement)) as [
        RowDataPacket[] | ResultSetHeader,
        FieldPacket[],
      ];
      return Array.isArray(result)
        ? { fields: fields.map((field) => field.name), rows: result }
        : { affectedRows: result.affectedRows };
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
