import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';

/** How long a program has to stop by itself, before it is killed. */
export const STOP_SECONDS = 10;

/**
 * The shell leaves a watcher behind, and becomes the program. The watcher waits for the end of its input, which the
 * system closes however this process ends, and then ends the program's process group, itself included.
 */
const TETHER = `
scratch=$1; shift
exec 3<&0 </dev/null
{
  trap '' TERM
  read -r _ <&3
  kill -TERM 0
  tenths=${STOP_SECONDS * 10}
  while kill -0 $$ && [ $((tenths -= 1)) -gt 0 ]; do sleep 0.1; done
  kill -KILL $$
  [ -z "$scratch" ] || rm -rf "$scratch"
  kill -KILL 0
} >/dev/null 2>&1 &
exec "$@" 3<&-`;

export const LOG_FILE = 'log';

export interface Tethered {
  pid: number | undefined;
  /** Gives its exit code, the signal that ended it, or why it did not start. */
  ended: Promise<number | string>;
  stop(): Promise<void>;
}

/**
 * Runs a program in a folder, with its output in the log there. It never outlives this process by more than its time
 * to stop, even after SIGKILL. A `scratch` folder is removed once it has ended.
 */
export function runTethered(command: string[], folder: string, scratch = ''): Tethered {
  const log = openSync(join(folder, LOG_FILE), 'w', 0o600);
  const child = spawn('/bin/sh', ['-c', TETHER, 'sh', scratch, ...command], {
    cwd: folder,
    stdio: ['pipe', log, log],
    // In a group of its own, so that Ctrl+C does not reach it while this process still needs it.
    detached: true,
  });
  closeSync(log);
  const ended = new Promise<number | string>((resolve) => {
    child.once('exit', (code, signal) => resolve(code ?? String(signal)));
    child.once('error', (error) => resolve(error.message));
  });
  return {
    pid: child.pid,
    ended,
    async stop() {
      child.stdin?.destroy();
      await ended;
    },
  };
}
