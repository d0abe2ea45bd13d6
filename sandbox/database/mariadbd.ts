// Runs the machine's own MariaDB server for this process alone. All of its files are in one folder, its home.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from 'mysql2/promise';
import { listen } from '../http/listen';
import { StartupError } from '../startup-error';
import { findInstaller, findMariadbd } from './find-mariadbd';
import { isRunning, readPid } from './process-id';
import { LOG_FILE, runTethered, STOP_SECONDS, type Tethered } from './tethered';

const PID_FILE = 'pid';
const ACCOUNT_FILE = 'account.sql';
const POLL_MS = 25;
/** Recovery after a kill takes seconds at most, so by now it hangs. */
const START_PATIENCE_MS = 120_000;
const PORT_TRIES = 3;
/** MariaDB's paths hold 512 bytes, with a table's name. Beyond that it crashes. */
const LONGEST_HOME_BYTES = 400;

/**
 * Paths are relative, to the home or to `data` in it, since a socket's path may have only about 100 bytes and
 * MariaDB's script splits a path at its spaces.
 */
const STORAGE = [
  '--no-defaults',
  '--datadir=./data',
  // A starting server deletes every temporary table that it finds, even another server's.
  '--tmpdir=../tmp',
  // Each commit is handed to the system, so it outlives a kill. The disk is flushed once a second.
  '--innodb-flush-log-at-trx-commit=2',
];

export interface Mariadbd {
  /** Has the password, and names no database. */
  url: string;
  /** Settles if the server ends without being stopped, with a line that says so. */
  lost: Promise<string>;
  stop(): Promise<void>;
}

export interface Setup {
  program: string;
  home: string;
  /** More options for the server. */
  options?: string[];
  /** The home is removed when the server ends. */
  isScratch?: boolean;
}

/**
 * For a database that holds nothing yet, and so may be the embedded one instead: gives nothing if the machine has no
 * server that works. One that HOOKLINE_MARIADBD names must work.
 */
export async function tryNewMariadbd(setup: Omit<Setup, 'program'>): Promise<Mariadbd | undefined> {
  const program = findMariadbd();
  if (!program) return undefined;
  try {
    await initialise({ program, ...setup });
    return await startMariadbd({ program, ...setup });
  } catch (error) {
    rmSync(setup.home, { recursive: true, force: true, maxRetries: 5 });
    if (process.env.HOOKLINE_MARIADBD) throw error;
    console.error(`hookline: ${(error as Error).message} The embedded database is used instead.`);
    return undefined;
  }
}

async function initialise({ program, home }: Setup): Promise<void> {
  const installer = findInstaller(program);
  if (!installer) throw new StartupError(`${program} cannot make a database: mariadb-install-db is not beside it.`);
  mkdirSync(join(home, 'tmp'), { recursive: true, mode: 0o700 });
  // These leave no account that can come in over TCP. `--force` spares a look-up of the host's name.
  // There is no `--user`, with which the script would change the owner of the machine's own PAM plugin.
  const options = ['--auth-root-authentication-method=socket', '--skip-test-db', '--skip-name-resolve', '--force'];
  const end = await runIn(home, [installer, ...STORAGE, ...options]).ended;
  if (end !== 0) throw new StartupError(`${program} cannot make a database: ${causeOf(home, end)}.`);
}

/** Starts the server on 127.0.0.1, with a new password that only this process knows. */
export async function startMariadbd(setup: Setup, tries = PORT_TRIES): Promise<Mariadbd> {
  const { program, home, options = [], isScratch } = setup;
  const [port, password] = [await freePort(), randomBytes(24).toString('hex')];
  const url = `mysql://hookline:${password}@127.0.0.1:${port}`;
  mkdirSync(join(home, 'tmp'), { recursive: true });
  // In a file, because any user can read a command line. The server runs it before it lets anyone in.
  writeFileSync(join(home, ACCOUNT_FILE), accountWith(password), { mode: 0o600 });
  const command = [program, ...STORAGE, ...accessOn(port), ...options];
  const server = runIn(home, command, isScratch);
  const failure = await whyNotReady(server, url, home);
  rmSync(join(home, ACCOUNT_FILE), { force: true });
  if (failure === undefined) return running(server, url, home);
  await server.stop();
  // Another program may take the port before the server does.
  if (/Bind on TCP\/IP port/.test(failure) && tries > 1) return startMariadbd(setup, tries - 1);
  throw new StartupError(`${program} cannot start: ${failure}.`);
}

/** After a kill, the last sandbox's server takes a moment to stop. */
export async function waitForLastServer(home: string): Promise<void> {
  const pid = readPid(join(home, PID_FILE));
  // Whatever has the id for longer is another program, which was given it since.
  const deadline = Date.now() + 2 * STOP_SECONDS * 1000;
  while (pid && isRunning(pid) && Date.now() < deadline) await sleep(POLL_MS);
}

function runIn(home: string, command: string[], isScratch = false): Tethered {
  if (Buffer.byteLength(home) > LONGEST_HOME_BYTES)
    throw new StartupError(`MariaDB cannot use ${home}, whose path has more than ${LONGEST_HOME_BYTES} bytes.`);
  const child = runTethered(command, home, isScratch ? home : undefined);
  writeFileSync(join(home, PID_FILE), String(child.pid));
  return child;
}

function accessOn(port: number): string[] {
  return [
    ...(process.getuid?.() === 0 ? ['--user=root'] : []),
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    '--socket=socket',
    '--skip-name-resolve',
    `--init-file=../${ACCOUNT_FILE}`,
  ];
}

function accountWith(password: string): string {
  return `CREATE OR REPLACE USER hookline@'127.0.0.1' IDENTIFIED BY '${password}';
GRANT ALL ON *.* TO hookline@'127.0.0.1';
`;
}

async function freePort(): Promise<number> {
  const { port, close } = await listen(0);
  await close();
  return port;
}

async function whyNotReady(server: Tethered, url: string, home: string): Promise<string | undefined> {
  const deadline = Date.now() + START_PATIENCE_MS;
  while (Date.now() < deadline) {
    const end = await Promise.race([server.ended, sleep(POLL_MS)]);
    if (end !== undefined) return causeOf(home, end);
    // Until then, whatever answers at the port is not this server.
    if (!logOf(home).includes('ready for connections')) continue;
    return createConnection(url)
      .then((connection) => connection.end())
      .then(
        () => undefined,
        (error: Error) => error.message,
      );
  }
  return `it was not ready after ${START_PATIENCE_MS / 1000} seconds`;
}

function running(server: Tethered, url: string, home: string): Mariadbd {
  let isStopping = false;
  return {
    url,
    lost: new Promise((resolve) => {
      server.ended.then((end) => {
        if (!isStopping) resolve(`The database server ended (${end}). Its log is ${join(home, LOG_FILE)}.`);
      });
    }),
    async stop() {
      isStopping = true;
      await server.stop();
      rmSync(join(home, PID_FILE), { force: true });
    },
  };
}

function logOf(home: string): string {
  try {
    return readFileSync(join(home, LOG_FILE), 'utf8');
  } catch {
    return '';
  }
}

/** The first error is the cause, and the rest follow from it. */
function causeOf(home: string, end: number | string): string {
  const lines = logOf(home).trim().split('\n');
  const line = lines.find((each) => /\bERROR\b/.test(each)) ?? lines.at(-1);
  return line?.replace(/^.*\[ERROR\] /, '').replace(/\.$/, '') || `it ended with ${end}`;
}
