import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { findInstaller, findMariadbd } from '../../sandbox/database/find-mariadbd';
import { isRunning, readPid } from '../../sandbox/database/process-id';
import { apiClient } from '../../sandbox/http/api-client';
import { eventually, hookline, oneLine, QUIET, scratchFolder } from '../support/command';

const MARIADBD = findMariadbd();
const EMBEDDED = { HOOKLINE_MARIADBD: 'none' };
/** A plain user's, on Debian. */
const SEARCHING = { HOOKLINE_MARIADBD: '', PATH: process.env.PATH.replaceAll('/sbin', '/bin') };

const inData = (folder, ...path) => join(folder, '.hookline', ...path);
const databasesIn = (folder) => readdirSync(inData(folder)).filter((name) => name.startsWith('database'));
const serverPidIn = (folder) => readPid(inData(folder, 'database-server/pid'));

async function start(folder, env = {}) {
  const command = hookline(QUIET, folder, { env });
  const { apiUrl, apiKey } = await command.ready();
  const api = apiClient(apiUrl, apiKey);
  return {
    ...command,
    store: async (uid) => expect((await api('POST', '/app', { name: uid, uid })).status).toBe(201),
    has: async (uid) => (await api('GET', `/app/${uid}`)).status === 200,
  };
}

/** An installation of MariaDB, first on PATH, whose two programs are these scripts. */
function installationOf(scripts) {
  const bin = join(scratchFolder(), 'bin');
  mkdirSync(bin);
  for (const [name, script] of Object.entries(scripts))
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return { HOOKLINE_MARIADBD: '', PATH: `${bin}${delimiter}${process.env.PATH}` };
}

const FAILS = 'echo "0 [ERROR] The disk is on fire" >&2; echo "0 [ERROR] Aborting" >&2; exit 1';

const killOnceThereIs = (file, folder, env = {}) =>
  hookline(QUIET, folder, { env }).killWhen(() => existsSync(inData(folder, file)));

test('the embedded database starts afresh after a kill while it made its files', async () => {
  const folder = scratchFolder();
  await killOnceThereIs('database/undo001', folder, EMBEDDED);
  expect(await (await start(folder, EMBEDDED)).has('jira')).toBe(true);
});

test('a server that cannot make a database says why, and the embedded one stands in', async () => {
  const folder = scratchFolder();
  const sandbox = await start(folder, installationOf({ mariadbd: FAILS, 'mariadb-install-db': FAILS }));
  expect(sandbox.output.stderr).toMatch(/cannot make a database: The disk is on fire\. The embedded database is used/);
  expect(databasesIn(folder)).toEqual(['database']);
});

test('a server that is named must be there', async () => {
  const command = hookline(QUIET, scratchFolder(), { env: { HOOKLINE_MARIADBD: 'nowhere' } });
  expect(await command.ended).toEqual(oneLine('"nowhere" is not a program'));
});

describe.skipIf(!MARIADBD)("with the machine's own MariaDB", () => {
  test('a new folder uses it, a kill leaves nothing running, and what was stored is kept', async () => {
    const folder = join(scratchFolder(), `it's a "long" $name: é ${'with spaces '.repeat(15)}end`);
    mkdirSync(folder);
    const first = await start(folder, SEARCHING);
    expect(databasesIn(folder)).toEqual(['database-server']);
    const server = serverPidIn(folder);
    expect(isRunning(server)).toBe(true);
    await first.store('kept');
    expect((await first.kill()).stdout.trim().split('\n')).toHaveLength(1);
    await eventually(() => expect(() => process.kill(-server, 0)).toThrow('ESRCH'));
    expect(await (await start(folder, SEARCHING)).has('kept')).toBe(true);
  });

  test('a folder whose path is too long for it gets the embedded database', async () => {
    const folder = join(scratchFolder(), 'a'.repeat(220), 'b'.repeat(220));
    mkdirSync(folder, { recursive: true });
    const { output } = await start(folder, SEARCHING);
    expect(output.stderr).toMatch(/path has more than \d+ bytes\. The embedded database is used/);
  });

  test('the command stops its server before it ends on Ctrl+C', async () => {
    const folder = scratchFolder();
    const sandbox = await start(folder);
    const server = serverPidIn(folder);
    expect((await sandbox.kill('SIGINT')).code).toBe(0);
    await eventually(() => expect(isRunning(server)).toBe(false));
    expect(readFileSync(inData(folder, 'database-server/log'), 'utf8')).toContain('Shutdown complete');
  });

  test('when the server is killed the command says so and ends, and an acknowledged write is kept', async () => {
    const folder = scratchFolder();
    const first = await start(folder);
    await first.store('kept');
    process.kill(serverPidIn(folder), 'SIGKILL');
    expect(await first.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('server ended (SIGKILL)') });
    expect(await (await start(folder)).has('kept')).toBe(true);
  });

  test('a restart waits for the last server, even one that hangs', async () => {
    const folder = scratchFolder();
    const first = await start(folder);
    await first.store('kept');
    const hanging = serverPidIn(folder);
    process.kill(hanging, 'SIGSTOP');
    await first.kill();
    expect(await (await start(folder)).has('kept')).toBe(true);
    expect(isRunning(hanging)).toBe(false);
  });

  test('it starts afresh after a kill while it made its files', async () => {
    const folder = scratchFolder();
    await killOnceThereIs('database-server/data/ibdata1', folder);
    expect((await start(folder)).output.stderr).not.toContain('hookline:');
    expect(databasesIn(folder)).toEqual(['database-server']);
  });

  test('nobody gets in without the password, and its files are closed to other users', async () => {
    const folder = scratchFolder();
    await start(folder);
    const [, port] = /port: (\d+)/.exec(readFileSync(inData(folder, 'database-server/log'), 'utf8'));
    for (const user of ['root', 'hookline', 'mysql', 'mariadb.sys', '']) {
      await expect(createConnection({ host: '127.0.0.1', port, user })).rejects.toThrow('Access denied');
    }
    expect(statSync(inData(folder, 'database-server')).mode & 0o777).toBe(0o700);
  });

  test('its folder is refused, and left whole, where it is missing or cannot start', async () => {
    const folder = scratchFolder();
    const first = await start(folder);
    await first.store('kept');
    await first.kill();
    expect(await hookline(QUIET, folder, { env: EMBEDDED }).ended).toEqual(oneLine('was made by a MariaDB server'));
    const env = installationOf({ mariadbd: FAILS });
    expect(await hookline(QUIET, folder, { env }).ended).toEqual(oneLine('cannot start: The disk is on fire'));
    expect(databasesIn(folder)).toEqual(['database-server']);
    expect(await (await start(folder)).has('kept')).toBe(true);
  });

  test('a new folder gets the embedded database if the server cannot start, and keeps it', async () => {
    const folder = scratchFolder();
    const installer = `exec '${findInstaller(MARIADBD)}' "$@"`;
    const first = await start(folder, installationOf({ mariadbd: FAILS, 'mariadb-install-db': installer }));
    expect(first.output.stderr).toMatch(/cannot start: The disk is on fire\. The embedded database is used/);
    await first.store('kept');
    await first.kill();
    expect(await (await start(folder)).has('kept')).toBe(true);
    expect(databasesIn(folder)).toEqual(['database']);
  });
});
