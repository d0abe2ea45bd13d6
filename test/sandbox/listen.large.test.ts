import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../sandbox/http/listen';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { eventually, hookline, localUrlOf, scratchFolder } from '../support/command';
import { DAY, startSite } from '../support/site';

async function startListening() {
  const site = await startSite();
  const folder = scratchFolder();
  const env = { HOOKLINE_API_URL: site.apiUrl, HOOKLINE_API_KEY: site.apiKey };
  async function start(url, ...flags) {
    const command = hookline(['listen', '--forward', url, '--interval', '0.2', ...flags], folder, { env });
    const [secret] = /whsec_\S+/.exec(await command.prints(/whsec_\S+\n/));
    return { ...command, secret };
  }
  async function create(number) {
    await site.emit(issueCreated(number, site.now()));
    await site.run();
  }
  return { site, folder, env, start, create };
}

const keysAt = (receiver) => receiver.bodies().map(({ data }) => data.issue.key);

test('new events are forwarded, signed and byte for byte, and a restart resumes with the same secret', async () => {
  const { site, folder, start, create } = await startListening();
  const receiver = await site.receiver();
  const url = localUrlOf(receiver);
  // The site's clock is ahead of this machine's, and what came before is still not new.
  await site.run(DAY / 24);
  await create(1);
  const first = await start(url);
  await create(2);
  await first.prints(/issue.created {2}DEMO-2 {2}msg_\w+ {2}200\n/);
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  const exact = '{"id":12345678901234567890,"2":"é","1":"\\u00e9"}';
  await fetch(`${site.apiUrl}/api/v1/app/shop/msg`, {
    method: 'POST',
    headers: { authorization: `Bearer ${site.apiKey}` },
    body: `{"eventType": "order.paid", "payload": ${exact}}`,
  });
  await first.prints(/order.paid/);
  const transformationsParams = { rawPayload: 'a,b', headers: { 'content-type': 'text/csv' } };
  await site.call('POST', '/app/shop/msg', { eventType: 'order.listed', payload: {}, transformationsParams });
  await first.prints(/order.listed/);
  const file = join(
    folder,
    '.hookline',
    readdirSync(join(folder, '.hookline')).find((name) => name.endsWith('.json')),
  );
  const { iterator } = await site.call('GET', '/events');
  await eventually(() => expect(JSON.parse(readFileSync(file, 'utf8')).cursor).toBe(iterator));
  await first.kill();
  const [created, paid, listed] = receiver.requests.splice(0);
  expect(new Webhook(first.secret).verify(created.body, created.headers).data.issue.key).toBe('DEMO-2');
  expect(created.headers['svix-signature']).toBe(created.headers['webhook-signature']);
  expect([paid.body, listed.body, listed.headers['content-type']]).toEqual([exact, 'a,b', 'text/csv']);

  const before = site.meters.sqlStatements;
  await site.call('GET', `/events?iterator=${iterator}`);
  const polls = 3600 / 0.2;
  expect(first.output.stdout).toContain(
    `${polls} API requests and ${polls * (site.meters.sqlStatements - before)} SQL`,
  );

  await create(3);
  const second = await start(url);
  await second.prints(/DEMO-3/);
  await second.kill();
  expect(second.secret).toBe(first.secret);

  await create(4);
  const third = await start(url, '--from-now');
  await create(5);
  await third.prints(/DEMO-5/);
  await third.kill();
  expect(keysAt(receiver)).toEqual(['DEMO-3', 'DEMO-5']);

  writeFileSync(file, JSON.stringify({ secret: first.secret, cursor: '999' }));
  await (await start(url)).prints(/does not know the saved position/);
});

test('it waits for a receiver that is down and an API that fails, and passes an event that keeps failing', async () => {
  const { site, start, create } = await startListening();
  const keys = [];
  const answer = async (request, response) => {
    const { key } = (await new Response(request).json()).data.issue;
    keys.push(key);
    response.writeHead(key === 'DEMO-2' ? 500 : 204).end();
  };
  const stopped = await listen(0, answer);
  const listener = await start(stopped.url, '--events', 'issue.*');
  await stopped.close();
  for (const number of [1, 2, 3]) {
    await create(number);
    await site.run(1);
  }
  await listener.prints(/DEMO-1 .*ECONNREFUSED.*waiting for the receiver/);
  onTestFinished((await listen(stopped.port, answer)).close);
  await listener.prints(/DEMO-2 .*500; skipped after 3 attempts\n.*DEMO-3 .*204/);

  const mend = site.intercept(({ body }) => (body.includes('`feed`') ? { fail: 'before', status: 500 } : undefined));
  await listener.prints(/The API answered 500/);
  mend();
  await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: {} });
  await create(4);
  await listener.prints(/DEMO-4/);
  expect(keys).toEqual(['DEMO-1', 'DEMO-2', 'DEMO-2', 'DEMO-2', 'DEMO-3', 'DEMO-4']);
});

test('a bad flag, key or address gets one line', async () => {
  const { site, folder, env } = await startListening();
  const forward = ['--forward', localUrlOf(await site.receiver())];
  const closed = await listen(0);
  await closed.close();
  for (const [flags, changed, explanation] of [
    [['--forward', 'localhost:3000'], {}, '--forward needs the URL'],
    [[...forward, '--interval', 'soon'], {}, '--interval needs a number'],
    [forward, { HOOKLINE_API_KEY: '' }, 'Set HOOKLINE_API_KEY'],
    [forward, { HOOKLINE_API_KEY: 'hlk_wrong' }, '401.*Check HOOKLINE_API_KEY'],
    [forward, { HOOKLINE_API_URL: site.url }, '404.*Check HOOKLINE_API_URL'],
    [forward, { HOOKLINE_API_URL: closed.url }, 'cannot be reached.*ECONNREFUSED'],
  ])
    expect(await hookline(['listen', ...flags], folder, { env: { ...env, ...changed } }).ended).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(new RegExp(`^hookline: .*${explanation}.*\n$`)),
    });
});
