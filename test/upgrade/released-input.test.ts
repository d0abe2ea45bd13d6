// What version 0.1.0 took is still taken, with a warning where it is unlikely to be what was meant.
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { addSource } from '../features/inbound/support';
import { MINUTE, range } from '../support/site';

const batch = { maxEvents: 2, maxSeconds: 20 };

test.each([
  ['/{ticket.id}?a={ticket.id}', {}, '/%7Bticket.id%7D?a={ticket.id}', '{ticket.id} is not a variable'],
  ['/{issue.key}/{ticket.id}', {}, '/DEMO-1/%7Bticket.id%7D', '{ticket.id} is not a variable'],
  ['/{{issue.key}}', {}, '/%7B%7Bissue.key%7D%7D', 'one pair of braces'],
  ['/{issue.key}', { batch }, '/%7Bissue.key%7D', 'batch'],
])('the URL %s with %j is sent to %s, with a warning', async (ending, options, sent, words) => {
  const site = await startAdminSite();
  const { url, requests } = await site.receiver();
  const given = { url: url + ending, options };
  const warnings = [expect.stringContaining(words)];
  expect(await site.call('POST', '/app/jira/endpoint', given)).toMatchObject({ url: given.url, warnings });
  expect((await site.call('POST', '/app/jira/preview', given)).warnings).toEqual(warnings);
  expect((await site.admin('tryEndpoint', given)).warnings).toEqual([{ path: ['url'], message: warnings[0] }]);
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(requests.map(({ path }) => path)).toEqual([`/hook${sent}`]);
});

test('a waiting delivery keeps its URL when the batch is turned off or on', async () => {
  const site = await startAdminSite();
  const hooks = [];
  for (const given of [batch, null]) {
    const hook = await site.receiver(() => ({ status: hook.requests.length > 1 ? 200 : 500 }));
    const options = { batch: given, retrySeconds: [2 * MINUTE] };
    const { id } = await site.call('POST', '/app/jira/endpoint', { url: `${hook.url}/{issue.key}`, options });
    hooks.push({
      hook,
      swap: () => site.call('PATCH', `/app/jira/endpoint/${id}`, { options: { batch: given ? null : batch } }),
    });
  }
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  for (const { swap } of hooks) await swap();
  await site.run(5 * MINUTE);
  expect(hooks.map(({ hook }) => hook.requests.map(({ path }) => path))).toEqual([
    ['/hook/%7Bissue.key%7D', '/hook/%7Bissue.key%7D'],
    ['/hook/DEMO-1', '/hook/DEMO-1'],
  ]);
});

test('the names "." and ".." are taken, with a warning that a URL cannot carry them', async () => {
  const site = await startAdminSite();
  const url = 'https://example.com/hook';
  for (const name of ['.', '..'])
    for (const [path, body] of [
      ['/app', { name: 'A', uid: name }],
      ['/app/jira/endpoint', { url, uid: name }],
      ['/app/jira/msg', { eventType: 'order.paid', payload: {}, eventId: name }],
      ['/event-type', { name, description: '' }],
    ])
      expect
        .soft((await site.api('POST', path, body)).body.warnings, path)
        .toEqual([expect.stringContaining('A URL cannot carry')]);
});

test("an eleventh rotation ends the oldest of a source's secrets, and says so", async () => {
  const site = await startAdminSite();
  const source = await addSource(site);
  const answers = [];
  for (const _turn of range(11)) answers.push(await site.call('POST', `${source.path}/secret/rotate`, {}));
  expect(answers.map(({ warnings }) => warnings.length)).toEqual([...Array(10).fill(0), 1]);
  const body = JSON.stringify({ eventType: 'alert', externalId: 'a', data: { title: 'A' } });
  expect((await source.post(body)).status).toBe(401);
  expect((await source.post(body, { secret: answers[0].secret })).status).toBe(200);
});
