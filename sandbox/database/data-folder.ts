// A data folder stays with the database that made it, since neither can read the other's files.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../startup-error';
import type { Database } from './database';
import { openEmbedded } from './embedded';
import { findMariadbd } from './find-mariadbd';
import { lockFolder } from './folder-lock';
import { type Mariadbd, startMariadbd, tryNewMariadbd, waitForLastServer } from './mariadbd';
import { openOwnServer } from './server';

const EMBEDDED_HOME = 'database';
const SERVER_HOME = 'database-server';
/** Stands beside the server's home until that has started once, and so only while it holds nothing. */
const UNFINISHED = 'database-server.unfinished';

/** One process may use a folder at a time. `onLost` is told if its server ends by itself. */
export async function openDataFolder(folder: string, onLost: (line: string) => void): Promise<Database> {
  const unlock = lockFolder(folder);
  const server = await serverOf(folder);
  server?.lost.then(onLost);
  const { query, close } = await (server ? openOwnServer(server) : openEmbedded(join(folder, EMBEDDED_HOME)));
  return { query, close: () => close().then(unlock) };
}

/** Nothing if the folder is for the embedded database. */
async function serverOf(folder: string): Promise<Mariadbd | undefined> {
  const [home, unfinished] = [join(folder, SERVER_HOME), join(folder, UNFINISHED)];
  await waitForLastServer(home);
  if (existsSync(unfinished)) {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    rmSync(unfinished);
  }
  if (existsSync(home)) return startMariadbd({ program: findMariadbd() ?? refuse(folder), home });
  if (existsSync(join(folder, EMBEDDED_HOME))) return undefined;
  writeFileSync(unfinished, '');
  const server = await tryNewMariadbd({ home });
  rmSync(unfinished);
  return server;
}

function refuse(folder: string): never {
  throw new StartupError(
    `The data folder ${folder} was made by a MariaDB server, and the embedded database cannot read it. Install MariaDB, name its mariadbd in HOOKLINE_MARIADBD, or choose another folder with --data-dir.`,
  );
}
