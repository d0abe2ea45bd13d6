import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { startAdminSite } from '../../admin/support';

test('each change of access sends the waiting retries at once, and no other edit does', async () => {
  const site = await startAdminSite();
  const auth = { type: 'bearer', token: 'old' };
  const retrySeconds = Array(8).fill(3600);
  const hook = await site.endpoint({ answer: 401, headers: { 'X-Api-Key': 'old' }, options: { auth, retrySeconds } });
  const delayed = await site.endpoint({ options: { delaySeconds: 600 } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  const edits = [
    [0, 'PATCH', '', { description: 'CRM', options: { auth: { type: 'bearer' } } }],
    [1, 'PATCH', '', { options: { auth: { ...auth, token: 'new' } } }],
    [1, 'PATCH', '/headers', { headers: { 'X-Api-Key': 'new' } }],
    [0, 'POST', '/secret/rotate', {}],
    [1, 'POST', '/secret/rotate', { key: `whsec_${btoa('a secret of twenty-four!')}` }],
    [1, 'PATCH', '', { url: `${hook.url}/moved` }],
  ];
  for (const [sent, method, path, body] of edits) {
    const before = hook.requests.length;
    await site.call(method, hook.path + path, body);
    await site.run(5);
    expect(hook.requests.length - before, JSON.stringify(body)).toBe(sent);
  }
  await site.call('PATCH', delayed.path, { url: `${delayed.url}/moved` });
  await site.run(5);
  expect(delayed.requests).toEqual([]);
});

test('one call sends what failed and what waits, and only a success makes an endpoint healthy', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({ answer: 404, eventTypes: ['issue.*'], options: { retrySeconds: [100] } });
  const standing = async () => (await site.admin('getOverview', { hours: 1 })).endpoints[0];
  expect(await standing()).toMatchObject({ condition: 'untested', undelivered: null });
  await site.emit(issueCreated(1, site.now()));
  await site.run(200);
  await site.emit(issueCreated(2, site.now()));
  await site.run(5);
  expect(await standing()).toMatchObject({ condition: 'failing', undelivered: { failed: 1, retrying: 1 } });
  hook.answer = 200;
  await site.call('POST', `${hook.path}/send-undelivered`);
  await site.run(10);
  expect(hook.requests.filter(({ status }) => status === 200)).toHaveLength(2);
  expect(await standing()).toMatchObject({ condition: 'healthy', undelivered: null });
  await site.call('PATCH', hook.path, { url: `${hook.url}/moved` });
  expect((await site.admin('getEndpoint', { id: hook.id })).condition).toBe('untested');
});
