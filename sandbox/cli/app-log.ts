import type { Sandbox } from '../sandbox';

/**
 * The demo's day of history is played in seconds on a cold database, so the app's warnings of slow SQL say nothing
 * about the app then, and are left out. Faults are always printed.
 */
export function printAppLog(sandbox: Sandbox, print: (line: string) => void): void {
  sandbox.runtime.onLog = ({ functionKey, level, text }) => {
    if (level !== 'warn' || !sandbox.isBackdated) print(`[${functionKey}] ${text}`);
  };
}
