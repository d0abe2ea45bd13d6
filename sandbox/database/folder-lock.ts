import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../startup-error';
import { isRunning, readPid } from './process-id';

/** Takes the folder for this process, and gives the way to let it go. A dead process's lock is taken over. */
export function lockFolder(folder: string): () => void {
  const file = join(folder, 'lock');
  try {
    mkdirSync(folder, { recursive: true });
    const holder = readPid(file);
    if (holder && holder !== process.pid && isRunning(holder)) {
      throw new StartupError(
        `The data folder ${folder} is in use by another sandbox (process ${holder}). Stop it, or choose another with --data-dir.`,
      );
    }
    if (holder) rmSync(file, { force: true });
    writeFileSync(file, String(process.pid), { flag: holder === 0 ? 'w' : 'wx' });
  } catch (error) {
    if (error instanceof StartupError) throw error;
    throw new StartupError(
      `The data folder ${folder} cannot be used (${(error as NodeJS.ErrnoException).code}). Choose another with --data-dir.`,
    );
  }
  return () => rmSync(file, { force: true });
}
