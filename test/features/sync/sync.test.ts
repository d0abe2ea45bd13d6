import { expect, test } from 'vitest';
import { issueCreated, issueEdited } from '../../../sandbox/jira/sample-events';
import { catalogEntry } from '../../../src/features/event-types';
import { MINUTE, range, startSite } from '../../support/site';

const keysOf = (events) => events.map(({ data }) => data.issue.key).sort();
const demoKeys = (count) =>
  range(count)
    .map((number) => `DEMO-${number}`)
    .sort();

async function withIssues(count) {
  const site = await startSite();
  await site.sandbox.lose(range(count).map((number) => issueCreated(number, site.now() - 86_400_000 + number)));
  return site;
}

test('each issue goes once to that endpoint alone, with its fields, through a crash, an expired token and edits', async () => {
  const site = await withIssues(230);
  const other = await site.endpoint({ eventTypes: ['issue.synced'] });
  const options = { fields: ['priority'], batch: { maxEvents: 100, maxSeconds: 1 } };
  const hook = await site.endpoint({ eventTypes: ['issue.deleted'], options });
  expect(await site.call('POST', `${hook.path}/sync/count`, { projects: ['DEMO'] })).toEqual({ count: 230 });
  // Search does not show this one yet.
  await site.sandbox.lose([issueCreated(231, site.now())]);
  const faults = { insert: { kill: 'after' }, token: { fail: 'before', status: 400 } };
  site.intercept(({ kind, body }) => {
    const name =
      kind === 'jira' && body.includes('nextPageToken') ? 'token' : body.includes('insert into messages') && 'insert';
    const fault = faults[name];
    delete faults[name];
    return fault;
  });
  const { id } = await site.call('POST', `${hook.path}/sync`, { jql: 'project = DEMO ORDER BY updated DESC' });
  await site.run(130);
  await site.sandbox.lose([issueEdited(1, site.now(), 1), issueEdited(230, site.now(), 1)]);
  await site.run(10 * MINUTE);
  const events = hook.bodies().flatMap(({ data }) => data.events);
  expect(faults).toEqual({});
  expect(keysOf(events)).toEqual(demoKeys(231));
  expect(catalogEntry('issue.synced').schema.parse(events[0]).data.issue.fields.priority.name).toBe('Medium');
  expect(other.requests).toEqual([]);
  expect(await site.call('GET', `${hook.path}/task/${id}`)).toMatchObject({
    status: 'finished',
    task: 'endpoint.sync',
    data: { total: 230, messagesSent: 231 },
  });
});

test('a new event does not wait for a sync, which can be stopped, and bad orders are refused', async () => {
  const site = await withIssues(120);
  const hook = await site.endpoint({ throttleRate: 1 });
  const { id } = await site.call('POST', `${hook.path}/sync`, { projects: ['DEMO'] });
  await site.run(10);
  await site.emit(issueCreated(500, site.now()));
  await site.run(10);
  expect(hook.bodies().map(({ type }) => type)).toContain('issue.created');
  expect((await site.call('POST', `/background-task/${id}/cancel`)).status).toBe('canceled');
  await site.run(10 * MINUTE);
  expect(hook.requests.length).toBeLessThan(40);

  for (const order of [
    {},
    { jql: 'ORDER BY key' },
    { jql: 'project = DEMO) OR (1' },
    { projects: ['NONE'] },
    { projects: ['A"'] },
  ])
    expect((await site.api('POST', `${hook.path}/sync`, order)).status, JSON.stringify(order)).toBe(422);
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  const outside = await site.call('POST', '/app/shop/endpoint', { url: hook.url });
  expect((await site.api('POST', `/app/shop/endpoint/${outside.id}/sync`, { projects: ['DEMO'] })).status).toBe(422);
  const { key } = await site.call('POST', '/api-key', {
    name: 'One',
    appId: 'jira',
    endpointId: hook.id,
  });
  const limited = await fetch(`${site.apiUrl}/api/v1${hook.path}/sync`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}` },
    body: JSON.stringify({ projects: ['DEMO'] }),
  });
  expect(limited.status).toBe(403);
});

test('an issue with a security level is withheld where the endpoint says so, and no other filter applies', async () => {
  const site = await withIssues(1);
  await site.sandbox.lose([issueCreated(2, site.now() - 60_000, { security: { id: '10001', name: 'Staff' } })]);
  const options = { restricted: 'withhold', condition: 'false', issueTypes: ['Bug'], transform: 'data.issue.key' };
  const [careful, open] = [await site.endpoint({ options }), await site.endpoint({ options: { format: 'jira' } })];
  for (const { path } of [careful, open]) await site.call('POST', `${path}/sync`, { projects: ['DEMO'] });
  await site.run(MINUTE);
  expect(careful.bodies()).toEqual(['DEMO-1']);
  expect(
    open
      .bodies()
      .map(({ issue }) => issue.key)
      .sort(),
  ).toEqual(demoKeys(2));
});
