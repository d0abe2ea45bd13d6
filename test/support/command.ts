import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { waitForLastServer } from '../../sandbox/database/mariadbd';

export const QUIET = ['dev', '--port', '0', '--no-demo', '--json'];

export const post = (url, body) => fetch(url, { method: 'POST', body: JSON.stringify(body) });

/** How the command ends when it refuses to start. */
export const oneLine = (pattern) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^hookline: .*${pattern}.*\n$`)),
});

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hookline-'));
  onTestFinished(async () => {
    // A killed command's server writes to its folder as it stops.
    await waitForLastServer(join(folder, '.hookline/database-server'));
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  });
  return folder;
}

export const eventually = (check) => vi.waitFor(check, { timeout: 150_000, interval: 100 });

/** The real command in a process of its own, which ends with the test. */
export function hookline(args, cwd = scratchFolder(), { env = {}, bin = resolve('bin/hookline.mjs') } = {}) {
  const child = spawn(process.execPath, [bin, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(() => kill());
  /** Waits for standard output to match, and fails at once if the command ends first. */
  const prints = (pattern) =>
    Promise.race([
      eventually(() => expect(output.stdout).toMatch(pattern)).then(() => output.stdout),
      ended.then((end) => Promise.reject(new Error(`hookline ended: ${JSON.stringify(end)}`))),
    ]);
  /** Looks often, so as to catch the command in the middle of something. */
  const killWhen = (check) => vi.waitUntil(check, { timeout: 150_000, interval: 2 }).then(() => kill());
  return { output, ended, kill, killWhen, prints, ready: async () => JSON.parse(await prints(/\n/)) };
}

/** A receiver's address as a program on this machine reaches it. */
export const localUrlOf = ({ url }) => url.replace(/^https:\/\/port-(\d+)\.sandbox\.test/, 'http://127.0.0.1:$1');
