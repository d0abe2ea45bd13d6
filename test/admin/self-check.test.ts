import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE } from '../support/site';
import { startAdminSite } from './support';

const namesOf = (results, outcome) => results.filter((result) => result.outcome === outcome).map(({ name }) => name);

test('the self-check passes in the sandbox, follows no redirect and leaves nothing behind', async () => {
  const site = await startAdminSite();
  const target = await site.receiver();
  const redirecting = await site.receiver({ status: 307, headers: { location: target.url } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(6 * MINUTE);
  const { results, jobId } = await site.admin('runSelfCheck', { redirectUrl: redirecting.url });
  expect(results.filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  expect(namesOf(results, 'untried')).toEqual(['A request leaves Forge, and the API is reached at its path']);
  expect([redirecting.requests.length, target.requests.length]).toEqual([1, 0]);
  await site.run(5);
  expect(await site.admin('getWorkerCheck', { id: jobId })).toMatchObject({ outcome: 'passed' });
  expect(await site.sql('SELECT id FROM deliveries')).toEqual([]);
});

test('it calls its own web trigger where the URL policy allows', async () => {
  const site = await startAdminSite({ frozenClock: false });
  const front = await site.receiver(async ({ method, path, body }) => {
    const answer = await site.sandbox.webTrigger(new Request(`${site.url}${path}`, { method, body }));
    return { status: answer.status, body: await answer.text() };
  });
  site.sandbox.atlassian.baseUrl = new URL(front.url).origin;
  expect(namesOf((await site.admin('runSelfCheck')).results, 'passed')).toContain(
    'A request leaves Forge, and the API is reached at its path',
  );
});

test('it reports each behaviour that differs, and goes on with the others', async () => {
  const site = await startAdminSite();
  const plain = await site.receiver(200);
  await site.emit(issueCreated(1, site.now() - 60_000));
  await site.run(1);
  let creations = 0;
  site.intercept(({ kind, path, body }) => {
    if (path.endsWith('/permissions/check')) return { fail: 'before', status: 403 };
    if (kind === 'queue') return { fail: 'before', status: 429 };
    if (body.includes('straight_join')) return { fail: 'before', status: 400, code: 'SQL_POLICY_VIOLATION' };
    if (body.includes('no_such_table')) return { fail: 'before', status: 400, code: 'INVALID_SQL_QUERY' };
    if (body.includes('FAIL_IF_EXISTS') && ++creations === 2)
      return { fail: 'before', status: 400, code: 'SOMETHING_ELSE' };
    return undefined;
  });
  const { results, jobId } = await site.admin('runSelfCheck', { redirectUrl: plain.url });
  expect(namesOf(results, 'failed')).toEqual([
    'Two workers cannot claim the same delivery',
    'SQL errors carry the usual numbers',
    'Storage refuses to create a key twice',
    'Jira tells the app what a person can see',
    'A redirect is not followed',
    'The queue accepts an event',
  ]);
  expect(await site.admin('getWorkerCheck', { id: jobId })).toBeNull();
  await site.run(2 * MINUTE);
  expect(await site.admin('getWorkerCheck', { id: jobId })).toMatchObject({ outcome: 'failed' });
  expect((await site.ask('runSelfCheck', { redirectUrl: 'not a URL' })).error.kind).toBe('invalid');
});
