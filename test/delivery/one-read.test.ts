import { expect, test } from 'vitest';
import {
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  withIssueFields,
} from '../../sandbox/jira/sample-events';
import { seedJira } from '../support/seed-jira';
import { jiraCalls, keysSentTo, setInJira, sortedTypesSentTo } from '../support/shaping';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const WITHHOLD = { restricted: 'withhold' };
const CHAT = { ...WITHHOLD, preset: 'slack', fields: ['priority', 'labels'] };
const SECURED = { security: { id: '10000', name: 'Legal' } };
const HIGH = { priority: { id: '2', name: 'High' } };

test('one read serves the restriction, the priority, the fields and the names of every endpoint', async () => {
  const site = await startSite();
  const hooks = [];
  for (const options of [
    { ...CHAT, priorities: ['Medium'] },
    { ...WITHHOLD, format: 'jira', jql: 'project = DEMO' },
    { fields: ['comment'] },
    WITHHOLD,
  ])
    hooks.push(await site.endpoint({ options }));
  const checking = await site.endpoint({
    eventTypes: ['issue.created'],
    options: { fields: ['duedate'], condition: 'data.issue.fields.duedate = null' },
  });
  const calls = jiraCalls(site, '/rest/api');
  for (const eventAt of [(at) => issueCreated(1, at), (at) => issueEdited(1, at, 1)]) {
    await site.emit(eventAt(site.now()));
    await site.run(MINUTE);
    expect(calls.splice(0)).toHaveLength(1);
  }
  expect([...hooks, checking].map(({ requests }) => requests.length)).toEqual([2, 2, 2, 2, 1]);
  const [, asJira, withComments, plain] = hooks.map((hook) => hook.bodies()[1]);
  expect(asJira).toMatchObject({ user: { displayName: 'Sandbox Developer' }, issue: { fields: { labels: [] } } });
  expect(asJira.issue.fields).not.toHaveProperty('comment');
  expect(Object.keys(withComments.data.issue.fields)).toEqual([...Object.keys(plain.data.issue.fields), 'comment']);
});

test('a read that began before an event came does not judge that event', async () => {
  const site = await startSite();
  // After a failure the same worker looks again, and finds the edit, for which the queue wakes no other.
  const hook = await site.endpoint({ answer: 500, options: { ...WITHHOLD, coalesce: null } });
  site.sandbox.runtime.latencyMs = { http: 1000 };
  const edit = issueEdited(1, site.now() + 200, 1);
  site.sandbox.platform.clock.after(200, async () => {
    await setInJira(site, edit, SECURED);
    site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before', status: 429 } : undefined));
    await site.sandbox.events.trigger(edit);
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(2);
  expect(await site.sql(`SELECT state FROM deliveries WHERE type = 'issue.updated'`)).toEqual([{ state: 'filtered' }]);
  expect(sortedTypesSentTo(hook)).toEqual(['issue.created']);
});

test("a secured issue's window is withheld whole, stays so when replayed, and does not vouch for its deletion", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: WITHHOLD });
  await setInJira(site, issueCreated(1, site.now()), SECURED);
  await site.emit(range(3).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(MINUTE);
  expect((await site.call('GET', `${hook.path}/msg`)).data).toEqual([]);
  await site.call('POST', `${hook.path}/bulk-replay`, { since: new Date(0).toISOString(), status: 4 });
  await site.run(MINUTE);
  await setInJira(site, issueCreated(2, site.now()), SECURED);
  await site.emit(issueEdited(2, site.now(), 1));
  await site.run(1);
  await site.emit(issueDeleted(1, site.now()), issueDeleted(2, site.now()));
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
});

test('an edit that is still in its window when the issue is deleted goes as the deletion does', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, priorities: ['Medium'] } });
  for (const eventAt of [(at) => issueCreated(1, at), (at) => issueEdited(1, at, 1), (at) => issueDeleted(1, at)]) {
    await site.emit(eventAt(site.now()));
    await site.run(2);
  }
  await site.run(MINUTE);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['issue.created', 'issue.updated', 'issue.deleted']);
});

test('an endpoint that sends later has its filters asked at once', async () => {
  const site = await startSite();
  const options = { priorities: ['High'] };
  const [delayed, paused] = [
    await site.endpoint({ options: { ...options, delaySeconds: 600 } }),
    await site.endpoint({ options }),
  ];
  await site.call('POST', `${paused.path}/pause`);
  const event = issueCreated(1, site.now());
  await setInJira(site, event, HIGH);
  await site.emit(event);
  await site.run(MINUTE);
  await setInJira(site, event, { priority: { id: '4', name: 'Low' } });
  await site.call('POST', `${paused.path}/resume`);
  await site.run(HOUR);
  expect([delayed, paused].map(keysSentTo)).toEqual([['DEMO-1'], ['DEMO-1']]);
});

test("a flood that a chat's priority filter turns down does not stand in its line", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...CHAT, priorities: ['High'] } });
  const start = site.now();
  const urgent = issueCreated(100, start + 1000);
  await site.emit(range(60).map((number) => issueCreated(number, start)));
  await site.run(1);
  await setInJira(site, urgent, HIGH);
  await site.emit(urgent);
  await site.run(2 * MINUTE);
  expect(hook.requests.map(({ at }) => at - start < 10_000)).toEqual([true]);
});

test('while a worker of the last version may be running, nothing is stored that it would send unchecked or packed', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, fields: ['labels'] } });
  await site.sql(`UPDATE control SET upgraded_at = ${site.now() + 100_000}`);
  for (const number of range(2)) {
    await site.emit(issueEdited(number, site.now(), 1));
    await site.run(2 * MINUTE);
  }
  expect(keysSentTo(hook)).toEqual(['DEMO-1', 'DEMO-2']);
  expect(await site.sql('SELECT unchecked, LEFT(body, 1) AS form FROM deliveries ORDER BY subject')).toEqual([
    { unchecked: 0, form: '{' },
    { unchecked: 1, form: '~' },
  ]);
});

test("a restricted comment that is deleted while a chat's line is long is not sent with its deletion", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: CHAT });
  await site.emit(range(20).map((number) => issueCreated(number, site.now())));
  await site.run(1);
  const event = issueCommented(1, site.now(), 'hush');
  await seedJira(site, {
    ...event,
    comment: { ...event.comment, visibility: { type: 'role', value: 'Administrators' } },
  });
  await site.sandbox.events.trigger(event);
  await site.run(5);
  await site.emit({ ...event, eventType: 'avi:jira:deleted:comment', timestamp: String(site.now()) });
  await site.run(2 * MINUTE);
  expect(hook.requests).toHaveLength(20);
});

test('an issue that is secured as it is moved out of the JQL is not sent with its deletion', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, jql: 'project = DEMO' } });
  const moved = (event) => withIssueFields(event, { project: { id: '10100', key: 'OPS' } });
  const changelog = { id: '1', items: [{ field: 'security', fieldId: 'security', to: '10000', toString: 'Legal' }] };
  for (const eventAt of [
    (at) => issueCreated(1, at),
    (at) => ({ ...moved(issueEdited(1, at, 1)), changelog }),
    (at) => moved(issueDeleted(1, at)),
  ]) {
    await site.emit(eventAt(site.now()));
    await site.run(MINUTE);
  }
  expect(sortedTypesSentTo(hook)).toEqual(['issue.created']);
});

test.each([[null], [{ maxEvents: 10, maxSeconds: 5 }]])(
  "with batch %j from then on, each edit of a window that is stopped late is logged as filtered, and replays by today's filters",
  async (batch) => {
    const site = await startSite();
    const hook = await site.endpoint({ options: { priorities: ['High'], transform: '[$events().data.issue.key]' } });
    await setInJira(site, issueCreated(2, site.now()), HIGH);
    await site.emit(range(2).flatMap((edit) => range(2).map((number) => issueEdited(number, site.now() + edit, edit))));
    await site.run(1);
    await site.call('PATCH', hook.path, { options: { batch } });
    await site.run(MINUTE);
    expect(await site.sql(`SELECT state, reason FROM deliveries WHERE subject = '10001'`)).toEqual(
      Array(2).fill({ state: 'filtered', reason: "Priorities: the issue's priority is Medium, not High." }),
    );
    for (const [jql, sent] of [
      ['type = Bug', [['DEMO-2']]],
      ['type = Task', [['DEMO-2'], ['DEMO-1']]],
    ]) {
      await site.call('PATCH', hook.path, { options: { priorities: null, jql } });
      await site.call('POST', `${hook.path}/bulk-replay`, { since: new Date(0).toISOString(), status: 4 });
      await site.run(MINUTE);
      expect(hook.bodies()).toEqual(sent);
    }
  },
);
