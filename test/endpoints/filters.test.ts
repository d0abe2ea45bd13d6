import { expect, test } from 'vitest';
import {
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  productEvent,
} from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { jiraCalls, keysSentTo, setInJira } from '../support/shaping';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const HIGH = { priority: { id: '2', name: 'High' } };
const OPS = { project: { id: '10100', key: 'OPS' } };
const typesSentTo = (hook) => hook.bodies().map(({ type }) => type);
const failJira = (site, fault) => site.intercept(({ kind }) => (kind === 'jira' ? fault : undefined));

async function created(site, number, fieldsInJira) {
  const event = issueCreated(number, site.now());
  await setInJira(site, event, fieldsInJira);
  return event;
}

test('the project filter takes keys and ids, and asks Jira nothing', async () => {
  const site = await startSite();
  const byKey = await site.endpoint({ options: { projects: ['demo'] } });
  const byId = await site.endpoint({ options: { projects: ['10100'] } });
  const before = site.meters.jiraRequests;
  await site.emit(
    issueDeleted(1, site.now()),
    issueCreated(2, site.now(), OPS),
    productEvent('avi:jira:created:version', site.now(), { version: { id: '1', projectId: 10100 } }),
    productEvent('avi:jira:created:user', site.now(), { user: { accountId: 'a' } }),
  );
  await site.run(MINUTE);
  expect(typesSentTo(byKey)).toEqual(['issue.deleted']);
  expect(typesSentTo(byId).sort()).toEqual(['issue.created', 'version.created']);
  expect(site.meters.jiraRequests).toBe(before);
});

test('JQL and fields are asked for in batches', async () => {
  const site = await startSite();
  const high = await site.endpoint({ options: { jql: 'priority = High', fields: ['priority'] } });
  const others = await site.endpoint({ options: { jql: 'priority != High', fields: ['labels'] } });
  const [matches, fetches] = [jiraCalls(site, '/search/jql'), jiraCalls(site, '/bulkfetch')];
  const events = [];
  for (const number of range(30)) events.push(await created(site, number, number % 3 ? {} : HIGH));
  await site.emit(events);
  await site.run(MINUTE);
  expect(keysSentTo(high).sort()).toEqual(
    range(10)
      .map((n) => `DEMO-${3 * n}`)
      .sort(),
  );
  expect(others.requests).toHaveLength(20);
  expect(high.bodies()[0].data.issue.fields).toEqual({
    ...events[0].issue.fields,
    ...HIGH,
    summary: expect.any(String),
  });
  expect(others.bodies()[0].data.issue.fields).not.toHaveProperty('priority');
  expect(matches.length).toBeLessThanOrEqual(4);
  expect(fetches.length).toBeLessThanOrEqual(3);
});

test('a condition and a transform see fetched fields, and the event wins where both tell', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: {
      fields: ['priority', 'summary', 'reporter'],
      condition: 'data.issue.fields.priority.name = "High"',
      transform: 'data.issue.fields.[summary, priority.name, reporter.displayName]',
      delaySeconds: 10,
    },
  });
  const event = await created(site, 1, HIGH);
  await site.emit(event, issueCreated(2, site.now()));
  await site.run(2);
  await setInJira(site, event, { summary: 'Renamed since' });
  await site.run(MINUTE);
  expect(hook.bodies()).toEqual([['Sample issue 1', 'High', 'Sandbox Developer']]);
});

test('fields reach merged and batched events, and a deleted issue goes without them', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { fields: ['priority'], batch: { maxEvents: 10, maxSeconds: 20 } } });
  const at = site.now();
  await site.emit(issueEdited(1, at, 1), issueEdited(1, at + 1, 2), issueCreated(2, at + 2), issueDeleted(2, at + 3));
  await site.run(MINUTE);
  expect(hook.bodies()[0].data.events.map(({ type, data }) => [type, data.issue.fields.priority?.name])).toEqual([
    ['issue.updated', 'Medium'],
    ['issue.created', undefined],
    ['issue.deleted', undefined],
  ]);
});

test('an example, or a posted message, that names a real issue gets none of its fields', async () => {
  const site = await startSite();
  await created(site, 42, { labels: ['private'] });
  const batched = await site.endpoint({ options: { fields: ['labels'], batch: { maxEvents: 1, maxSeconds: 0 } } });
  const asJira = await site.endpoint({ options: { format: 'jira' } });
  await site.call('POST', `${asJira.path}/send-example`, { eventType: 'issue.created' });
  const payload = { type: 'report', timestamp: '2026-03-02T09:30:00Z', data: { issue: { id: '10042' } } };
  await site.call('POST', '/app/jira/msg', { eventType: 'report', payload });
  await site.run(MINUTE);
  const bodies = [...batched.requests, ...asJira.requests].map(({ body }) => body);
  expect(bodies).toEqual(Array(3).fill(expect.stringContaining('10042')));
  expect(bodies.join()).not.toContain('private');
});

test.each([
  ['jql', { jql: 'priority = High' }, ['DEMO-1']],
  ['fields', { fields: ['priority'] }, ['DEMO-1', 'DEMO-2']],
])('with %s, events wait out a Retry-After while other endpoints go on', async (_name, options, expected) => {
  const site = await startSite();
  const hook = await site.endpoint({ options });
  const plain = await site.endpoint({ options: { condition: 'true', transform: '$' } });
  const calls = jiraCalls(site, '/rest/api');
  const mend = failJira(site, { fail: 'before', status: 429, headers: { 'retry-after': '600' } });
  await site.emit(await created(site, 1, HIGH));
  await site.run(5);
  mend();
  await site.emit(issueCreated(2, site.now()));
  await site.run(9 * MINUTE);
  expect([hook.requests.length, plain.requests.length, calls.length]).toEqual([0, 2, 1]);
  await site.run(2 * MINUTE);
  expect(keysSentTo(hook).sort()).toEqual(expected);
  expect(await hook.attempts()).toHaveLength(expected.length);
});

test('through an hour of 503s nothing is dropped or sent unfiltered, and Jira is asked less and less', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { jql: 'priority = High', retrySeconds: [] } });
  const calls = jiraCalls(site, '/rest/api');
  const mend = failJira(site, { fail: 'before', status: 503 });
  await site.emit(await created(site, 1, HIGH), issueCreated(2, site.now()));
  await site.run(HOUR);
  expect(hook.requests).toEqual([]);
  expect(calls.length).toBeLessThan(40);
  mend();
  await site.run(6 * MINUTE);
  expect(keysSentTo(hook)).toEqual(['DEMO-1']);
});

test('a slow Jira holds up no endpoint that does without it', async () => {
  const site = await startSite();
  const slow = [
    await site.endpoint({ options: { jql: 'priority = Medium' } }),
    await site.endpoint({ options: { fields: ['labels'] } }),
  ];
  const plain = await site.endpoint({ options: { condition: 'true', transform: '$' } });
  failJira(site, { delayAfterMs: 20_000 });
  const start = site.now();
  await site.emit(issueCreated(1, start));
  await site.run(MINUTE);
  expect(plain.requests[0].at - start).toBeLessThan(2000);
  for (const { requests } of slow) expect(requests.map(({ at }) => at - start >= 20_000)).toEqual([true]);
});

test('a query that Jira chokes on holds up no other query', async () => {
  const site = await startSite();
  const heavy = await site.endpoint({ options: { jql: 'summary ~ sample' } });
  const light = await site.endpoint({ options: { jql: 'priority = Medium' } });
  site.intercept(({ kind, body }) =>
    kind === 'jira' && body.includes('~') ? { fail: 'before', status: 500 } : undefined,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(3);
  expect([heavy.requests.length, light.requests.length]).toEqual([0, 1]);
});

test('JQL that has stopped being valid fails its deliveries, which are replayable once it is mended', async () => {
  const site = await startSite();
  await site.emit(issueCreated(9, site.now(), OPS));
  await site.run(2);
  const eventTypes = ['issue.*'];
  const hook = await site.endpoint({ eventTypes, options: { jql: 'project in (OPS, DEMO) and priority = High' } });
  const sound = await site.endpoint({ eventTypes, options: { jql: 'project = DEMO' } });
  await site.emit(productEvent('avi:jira:deleted:project', site.now(), OPS));
  await site.emit(await created(site, 1, HIGH), issueCreated(2, site.now()));
  await site.run(MINUTE);
  expect([hook.requests.length, sound.requests.length]).toEqual([0, 2]);
  expect((await hook.attempts()).map(({ cause }) => cause)).toEqual(
    Array(2).fill(expect.stringMatching(/^Jira refuses the JQL: .*OPS/)),
  );
  await site.call('PATCH', hook.path, { description: 'Other edits still work' });
  await site.call('PATCH', hook.path, { options: { jql: 'priority = High' } });
  await hook.recover();
  await site.run(MINUTE);
  expect(keysSentTo(hook)).toEqual(['DEMO-1']);
});

test('JQL is not saved while Jira cannot check it', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  failJira(site, { fail: 'before', status: 503 });
  expect((await site.api('PATCH', hook.path, { options: { jql: 'project = DEMO' } })).status).toBe(429);
  expect((await site.call('GET', hook.path)).options.jql).toBeNull();
});

test.each([[null], [{ maxEvents: 1, maxSeconds: 0 }]])(
  'with batch %j, a deletion goes to the endpoints that were told of the issue',
  async (batch) => {
    const site = await startSite();
    const transform = '$events().(type & " " & data.issue.key)';
    const hook = await site.endpoint({ options: { jql: 'priority = High', batch, transform } });
    await site.emit(await created(site, 1, HIGH), issueCreated(2, site.now()));
    await site.run(MINUTE);
    const comment = issueCommented(1, site.now(), 'Gone', site.now());
    await setInJira(site, comment, { priority: { id: '4', name: 'Low' } });
    await site.emit({ ...comment, eventType: 'avi:jira:deleted:comment' });
    await site.run(MINUTE);
    await site.emit(issueDeleted(1, site.now()), issueDeleted(2, site.now()));
    await site.run(MINUTE);
    expect(hook.bodies()).toEqual(['issue.created DEMO-1', 'issue.deleted DEMO-1']);
  },
);

test('an event with no issue passes JQL only where the subscription names it', async () => {
  const site = await startSite();
  const options = { jql: 'project = DEMO' };
  const [all, named] = [await site.endpoint({ options }), await site.endpoint({ options, eventTypes: ['sprint.*'] })];
  await site.emit(productEvent('avi:jira-software:started:sprint', site.now(), { sprint: { id: '1' } }));
  await site.run(MINUTE);
  expect([typesSentTo(all), typesSentTo(named)]).toEqual([[], ['sprint.started']]);
});

test('a worker killed at a call to Jira loses nothing and lets nothing slip through', async () => {
  await withEachKill(
    async (site) => {
      const hook = await site.endpoint({ options: { jql: 'priority = High', fields: ['priority'] } });
      const events = [await created(site, 1, HIGH), issueCreated(2, site.now())];
      return async () => {
        await site.emit(events);
        await site.run(20 * MINUTE);
        expect(hook.bodies()).toMatchObject([{ data: { issue: { key: 'DEMO-1', fields: HIGH } } }]);
      };
    },
    ({ kind, path }) => kind === 'jira' && /search|bulkfetch/.test(path),
  );
});
