// Databases for tests and measures, of which nothing is left when the process ends.
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Database } from './database';
import { openEmbedded } from './embedded';
import { type Mariadbd, tryNewMariadbd } from './mariadbd';
import { openOwnServer } from './server';

/** Holds the largest log that is measured. Memory is taken only as it is used. */
const CACHE = '--innodb-buffer-pool-size=1G';

/** Nothing if the machine has no server of its own. */
export function startScratchServer(): Promise<Mariadbd | undefined> {
  return tryNewMariadbd({
    home: join(tmpdir(), `hookline-mariadb-${randomUUID()}`),
    options: [CACHE],
    isScratch: true,
  });
}

/** An empty database, on the machine's own server or else in memory. */
export async function openScratch(): Promise<Database> {
  const server = await startScratchServer();
  return server ? openOwnServer(server) : openEmbedded();
}
