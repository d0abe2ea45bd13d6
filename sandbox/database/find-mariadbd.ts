import { accessSync, constants, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { StartupError } from '../startup-error';

/** Debian keeps servers off a plain user's PATH. */
const SERVER_FOLDERS = ['/usr/local/sbin', '/usr/sbin'];

/** The machine's own MariaDB server. HOOKLINE_MARIADBD names another, or is `none`. */
export function findMariadbd(): string | undefined {
  const named = process.env.HOOKLINE_MARIADBD;
  if (named === 'none') return undefined;
  if (!named) return findProgram('mariadbd', [...foldersOnPath(), ...SERVER_FOLDERS]);
  if (isProgram(named)) return resolve(named);
  throw new StartupError(`HOOKLINE_MARIADBD needs the path of mariadbd, or "none". "${named}" is not a program.`);
}

/** The script that makes a server's system tables. It must be of the same installation, so PATH is not searched. */
export function findInstaller(mariadbd: string): string | undefined {
  const prefix = dirname(dirname(realpathSync(mariadbd)));
  return findProgram('mariadb-install-db', [join(prefix, 'bin'), join(prefix, 'scripts')]);
}

const foldersOnPath = (): string[] => (process.env.PATH ?? '').split(delimiter).filter(Boolean);

function findProgram(name: string, folders: string[]): string | undefined {
  return folders.map((folder) => resolve(folder, name)).find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
