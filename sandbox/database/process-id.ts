import { readFileSync } from 'node:fs';

/** The process id that a file holds: 0 if it is empty, and NaN if it is missing. */
export function readPid(file: string): number {
  return Number(readIfThere(file));
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  // A killed process keeps its id until its parent collects it.
  return !/\) Z /.test(readIfThere(`/proc/${pid}/stat`) ?? '');
}

function readIfThere(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}
