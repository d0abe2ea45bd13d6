import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { eventually, hookline, post, QUIET, scratchFolder } from '../support/command';
import { startReceiver } from '../support/receiver';
import { HOUR } from '../support/site';

/**
 * Made by `npm run fixture:folder`. 0.1.0 was killed while all its data was still in InnoDB's redo log, and
 * 0.1.0-then-0.2.0 is a folder whose tables 0.2.0 failed to migrate.
 */
const FOLDER = resolve('test/fixtures/stored/folders');

/** Sets the command's clock to the day of the kill, since Forge keeps a queued event for only 24 hours. */
const machineAt = (time) => ({
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(
    `const { now } = Date; Date.now = () => now() + ${time - Date.now()};`,
  )}`,
});

/** The folder as its release left it, and a receiver at its endpoint's URL. */
async function unpack(archive) {
  const folder = scratchFolder();
  execFileSync('tar', ['-xzf', join(FOLDER, archive), '--no-same-owner'], { cwd: folder });
  const facts = JSON.parse(readFileSync(join(folder, 'facts.json'), 'utf8'));
  // Another run of the tests may have the port for a moment.
  const { requests, close } = await eventually(() => startReceiver(Date, 200, facts.port));
  onTestFinished(close);
  const env = machineAt(facts.killedAt);
  const start = () => hookline(QUIET, folder, { env });
  async function finishWork() {
    const command = start();
    const sandbox = await command.ready();
    await post(`${sandbox.url}/_sandbox/run`, { advanceSeconds: HOUR });
    expect(command.output.stderr).not.toMatch(/\.TRG|\[sandbox\]/);
    return sandbox;
  }
  return { ...facts, files: join(folder, '.hookline/database'), requests, start, finishWork };
}

const keysOf = (requests) => requests.map(({ json }) => json.data.issue.key);

test.each(readdirSync(FOLDER))('the data folder in %s opens whole, and its work gets finished', async (archive) => {
  const { apiKey, secret, token, issues, refused, requests, finishWork } = await unpack(archive);
  const { apiUrl } = await finishWork();

  expect(keysOf(requests).sort()).toEqual(issues.sort());
  // A retry repeats the bytes that were first sent.
  expect(refused).not.toEqual([]);
  for (const sent of refused) expect(requests).toContainEqual(expect.objectContaining(sent));
  for (const { id, headers, body } of requests) {
    expect(headers).toMatchObject({
      authorization: `Bearer ${token}`,
      'webhook-signature': new Webhook(secret).sign(id, new Date(headers['webhook-timestamp'] * 1000), body),
    });
  }
  const log = await apiClient(apiUrl, apiKey)('GET', `/app/jira/attempt/msg/${refused[0].id}?order=ascending`);
  expect(log.body.data.map(({ responseStatusCode }) => responseStatusCode)).toEqual([503, 200]);
});

test('a kill while a folder is repaired, and another while it is migrated, lose nothing', async () => {
  const { files, issues, requests, start, finishWork } = await unpack('0.1.0.tar.gz');
  const changedAt = () => statSync(join(files, 'ibdata1')).mtimeMs;
  const unrepaired = changedAt();
  await start().killWhen(() => changedAt() !== unrepaired);
  await start().killWhen(() => readdirSync(join(files, 'test')).some((name) => name.endsWith('.TRN')));
  await finishWork();
  expect(new Set(keysOf(requests))).toEqual(new Set(issues));
});
