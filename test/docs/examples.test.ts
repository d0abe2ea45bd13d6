import { execFile, spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';
import { issueCommented, issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, startSite } from '../support/site';
import { blocksOf, MANUAL } from './pages';

// Runs the manual's examples as they are written. Only their addresses are changed, to this test's own.

const RECEIVERS = /https:\/\/(example\.com|hooks\.slack\.com|port-3000\.sandbox\.test)/g;
const STRICT_CURL = 'curl() { command curl --silent --show-error --fail-with-body --noproxy "*" "$@"; echo; }';
const hasCurl = spawnSync('curl', ['--version']).status === 0;
if (!hasCurl) console.warn("The manual's shell examples are skipped: curl is not on PATH.");

const run = promisify(execFile);

/** A site as `npm start` leaves it. Each page's receivers are reached under the page's name. */
async function startDemo() {
  const site = await startSite();
  const receiver = await site.receiver();
  await site.call('POST', '/app/jira/endpoint', { uid: 'demo-receiver', url: receiver.url });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  const localized = (page, code) =>
    code.replace(RECEIVERS, `${receiver.url}/${basename(page, '.md')}`).replaceAll('http://127.0.0.1:4665', site.url);

  /** Runs the page's curl commands in one shell, and gives what they print. */
  async function shell(page) {
    const commands = blocksOf(page, 'sh').filter((code) => /^curl /m.test(code));
    if (commands.length === 0) return '';
    const env = { PATH: process.env.PATH, API_URL: site.apiUrl, API_KEY: site.apiKey };
    const script = localized(page, [STRICT_CURL, ...commands].join('\n'));
    const { stdout } = await run('bash', ['--norc', '-ec', script], { env }).catch((error) => {
      throw new Error(`An example in ${page} failed: ${error.stderr}${error.stdout}`);
    });
    return stdout;
  }

  /** Starts the page's first program, and gives a function that tells what it has printed. */
  function program(page, { given = {}, env = {}, port = 0 } = {}) {
    const constants = Object.entries({ apiUrl: site.apiUrl, apiKey: site.apiKey, ...given });
    const code = [
      ...constants.map(([name, value]) => `const ${name} = ${JSON.stringify(value)};`),
      localized(page, blocksOf(page, 'js')[0]).replace('listen(3000', `listen(${port}`),
    ].join('\n');
    const child = execFile(process.execPath, ['--input-type=module', '--eval', code], { env });
    onTestFinished(() => child.kill());
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    return () => output;
  }

  const sentFor = (name) => receiver.requests.filter(({ path }) => path.startsWith(`/hook/${name}/`));
  return { site, localized, shell, program, sentFor };
}

test.skipIf(!hasCurl)('every curl command succeeds, and the tasks do what their pages say', async () => {
  const { site, shell, sentFor } = await startDemo();
  const printed = {};
  for (const page of MANUAL) printed[basename(page, '.md')] = await shell(page);

  const comment = (text, offset, more) => {
    const event = issueCommented(2, site.now() + offset, text);
    return { ...event, comment: { ...event.comment, ...more } };
  };
  await site.emit(issueCreated(2, site.now(), { summary: 'Checkout fails' }));
  await site.run(2 * MINUTE);
  const chat = () => sentFor('notify-a-chat').map(({ body }) => body);
  expect(chat().join()).toContain('Checkout fails');
  const postsBefore = chat().length;
  await site.emit(
    comment('For admins', 1, { visibility: { type: 'role', value: 'Administrators' } }),
    comment('For agents', 2, { jsdPublic: false }),
  );
  await site.run(2 * MINUTE);
  expect(chat()).toHaveLength(postsBefore);
  await site.emit(comment('For everyone', 3));
  await site.run(2 * MINUTE);
  expect(chat()).toHaveLength(postsBefore + 1);

  // Other pages make issues too, and different issues arrive in no fixed order.
  const firstAbout = (key, page) => sentFor(page).find(({ json }) => (json.data ?? json).issue?.key === key);
  expect(firstAbout('MINE-1', 'getting-started').json).toMatchObject({ type: 'issue.created' });
  expect(firstAbout('DEMO-2', 'move-a-jira-webhook')).toMatchObject({
    json: { webhookEvent: 'jira:issue_created' },
    headers: { 'x-hub-signature': expect.stringMatching(/^sha256=/) },
  });

  await site.run(6 * MINUTE);
  const copied = sentFor('keep-a-copy-in-sync').map(({ json }) => json);
  expect(copied.map(({ type }) => type)).toEqual(expect.arrayContaining(['issue.created', 'comment.created']));
  const synced = copied.filter(({ type }) => type === 'issue.synced');
  expect(synced.map(({ data }) => data.issue.key)).toEqual(expect.arrayContaining(['DEMO-1', 'DEMO-2']));
});

test.skipIf(!hasCurl)('the steps after an outage send what a disabled endpoint missed', async () => {
  const { site, shell } = await startDemo();
  const receiver = await site.receiver();
  await site.call('PATCH', '/app/jira/endpoint/demo-receiver', { url: receiver.url, disabled: true });
  await site.emit(issueCreated(2, site.now()));
  await site.run(MINUTE);
  expect(receiver.requests).toEqual([]);
  expect(await shell('docs/recover-from-an-outage.md')).toContain('"count":1');
  await site.run(MINUTE);
  expect(receiver.bodies()).toMatchObject([{ data: { issue: { key: 'DEMO-2' } } }]);
});

test('every JSON example parses, and those of endpoints are accepted', async () => {
  const { site, localized } = await startDemo();
  const endpoints = MANUAL.flatMap((page) =>
    blocksOf(page, 'json').map((code) => JSON.parse(localized(page, code))),
  ).filter((example) => example.options);
  expect(endpoints).not.toEqual([]);
  const { url } = await site.receiver();
  for (const endpoint of endpoints) await site.call('POST', '/app/jira/endpoint', { url, ...endpoint });
});

test('the programs work: a receiver, an API client, a listener and an inbound sender', async () => {
  const { site, program } = await startDemo();
  const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 100 });
  const { port, close } = await listen(0);
  await close();
  const { id } = await site.call('POST', '/app/jira/endpoint', { url: sandboxUrl(port, '/'), eventTypes: ['issue.*'] });
  const { key } = await site.call('GET', `/app/jira/endpoint/${id}/secret`);
  const { secret } = await site.call('POST', '/inbound/source', {
    identifier: 'monitor',
    defaultUserId: 'sandbox-developer',
  });

  const received = program('docs/receiving.md', { env: { HOOKLINE_SECRET: key }, port });
  const client = program('docs/api.md');
  const sender = program('docs/inbound.md', { given: { secret } });
  await soon(async () => {
    expect((await fetch(`http://127.0.0.1:${port}`, { method: 'POST' })).status).toBe(401);
    expect((await site.call('GET', '/app/shop/msg')).data, client()).toMatchObject([{ eventType: 'order.paid' }]);
    expect((await site.call('GET', '/inbound/action')).data, sender()).toMatchObject([{ externalId: 'alert-7731' }]);
  });

  await site.emit(issueCreated(2, site.now()));
  await site.run();
  const heard = program('docs/polling.md');
  await soon(() => {
    expect(received()).toContain('issue.created DEMO-2');
    expect(heard()).toContain('issue.created');
  });
});
