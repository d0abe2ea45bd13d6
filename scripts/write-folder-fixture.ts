// npm run fixture:folder -- COMMIT [LATER_COMMIT…]
// Runs a release's real sandbox, kills it with work waiting, and stores its data folder in test/fixtures/stored/folders.
// Each later release is then started on that folder, and killed too.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import type { Addresses } from '../sandbox/cli/next-steps';
import { sandboxUrl } from '../sandbox/forge/network';
import { apiClient } from '../sandbox/http/api-client';
import { listen } from '../sandbox/http/listen';
import { issueCreated } from '../sandbox/jira/sample-events';

const FOLDER = 'test/fixtures/stored/folders';
/** The test must listen at the stored URL, so this is below the ports that a system hands out by itself. */
const RECEIVER_PORT = 24_665;
const SECRET = `whsec_${Buffer.alloc(24, 1).toString('base64')}`;
const TOKEN = 'stored-token';
/** So many that the consumer has not taken them all off the queue when the triggers return. */
const BURST = 30;

interface Running extends Addresses {
  control(route: string, body: unknown): Promise<void>;
  kill(): Promise<unknown>;
}

/** Gives the release's version. */
function install(commit: string, checkout: string): string {
  mkdirSync(checkout);
  execFileSync('git', ['archive', '--output', `${checkout}.tar`, commit]);
  execFileSync('tar', ['-xf', `${checkout}.tar`], { cwd: checkout });
  execFileSync('npm', ['ci', '--silent', '--omit=dev'], { cwd: checkout, stdio: 'inherit' });
  return JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')).version;
}

async function start(checkout: string, cwd: string): Promise<Running> {
  const args = [join(checkout, 'bin/hookline.mjs'), 'dev', '--port', '0', '--no-demo', '--json'];
  // The embedded database is the one that every machine can open.
  const env = { ...process.env, HOOKLINE_MARIADBD: 'none' };
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const kill = (): boolean => child.kill('SIGKILL');
  process.once('exit', kill);
  const [line] = await once(createInterface(child.stdout), 'line');
  const addresses: Addresses = JSON.parse(line);
  return {
    ...addresses,
    async control(route, body) {
      const answer = await fetch(`${addresses.url}/_sandbox/${route}`, { method: 'POST', body: JSON.stringify(body) });
      if (!answer.ok) throw new Error(`${route} answered ${answer.status}: ${await answer.text()}`);
    },
    kill: () => Promise.all([once(child, 'close'), kill()]),
  };
}

/** Gives the keys of the issues whose events it took. */
async function leaveWorkWaiting({ apiUrl, apiKey, control, kill }: Running): Promise<string[]> {
  const options = { retrySeconds: [600, 600], auth: { type: 'bearer', token: TOKEN } };
  const endpoint = { uid: 'stored', url: sandboxUrl(RECEIVER_PORT, '/hook'), secret: SECRET, options };
  const { status, body } = await apiClient(apiUrl, apiKey)('POST', '/app/jira/endpoint', endpoint);
  if (status !== 201) throw new Error(`The endpoint was refused: ${JSON.stringify(body)}`);
  const events = Array.from({ length: 1 + BURST }, (_, index) => issueCreated(1 + index, Date.now()));
  await control('events', events[0]);
  await control('run', { advanceSeconds: 0 });
  await control('events', events.slice(1));
  await kill();
  return events.map(({ issue }) => (issue as { key: string }).key);
}

async function main(commits: string[], scratch: string): Promise<void> {
  if (commits.length === 0) throw new Error('Name the commit of a release.');
  const checkouts = commits.map((_, index) => join(scratch, `release-${index}`));
  const versions = commits.map((commit, index) => install(commit, checkouts[index] as string));
  const archive = `${FOLDER}/${versions.join('-then-')}.tar.gz`;
  if (existsSync(archive)) throw new Error(`${archive} exists, and a release's fixture is never rewritten.`);

  const refused: object[] = [];
  await listen(RECEIVER_PORT, (request, response) =>
    text(request).then(
      (body) => {
        refused.push({ id: request.headers['webhook-id'], body });
        response.writeHead(503).end();
      },
      () => response.destroy(),
    ),
  );
  const first = await start(checkouts[0] as string, scratch);
  const issues = await leaveWorkWaiting(first);
  for (const checkout of checkouts.slice(1)) {
    const later = await start(checkout, scratch);
    await later.control('run', { advanceSeconds: 330 });
    await later.kill();
  }

  const facts = { killedAt: Date.now(), port: RECEIVER_PORT, apiKey: first.apiKey, secret: SECRET, token: TOKEN };
  writeFileSync(join(scratch, 'facts.json'), JSON.stringify({ ...facts, issues, refused }));
  // On another machine, the process id in the lock could be a living program's.
  rmSync(join(scratch, '.hookline/lock'));
  mkdirSync(FOLDER, { recursive: true });
  execFileSync('tar', ['-czf', archive, '--numeric-owner', '-C', scratch, 'facts.json', '.hookline']);
}

const scratch = mkdtempSync(join(tmpdir(), 'hookline-fixture-'));
main(process.argv.slice(2), scratch)
  .catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  })
  .finally(() => {
    rmSync(scratch, { recursive: true, force: true });
    process.exit();
  });
