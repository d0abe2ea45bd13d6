import { expect, test } from 'vitest';
import {
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  issuesLinked,
  productEvent,
  withIssueFields,
} from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { openFiller, sendFiller } from '../features/notes/support';
import { seedJira } from '../support/seed-jira';
import { keysSentTo, sortedTypesSentTo } from '../support/shaping';
import { DAY, MINUTE, range } from '../support/site';

const OPS = { id: '10100', key: 'OPS', name: 'Operations' };
const BUG = { issuetype: { id: '10002', name: 'Bug' } };
const DONE = { status: { id: '10001', name: 'Done' } };
const SINCE_EVER = { since: new Date(0).toISOString() };

async function startWithOps() {
  const site = await startAdminSite();
  await site.sandbox.jira.projects.set(OPS.id, OPS);
  return Object.assign(site, {
    rowsAt: ({ id }) => site.sql(`SELECT state, reason FROM deliveries WHERE endpoint_id = '${id}'`),
    /** Of the issue's newest event. */
    async why(issueKey, { id }) {
      const { rows } = await site.admin('traceIssue', { issueKey, endpointId: id });
      return rows[0].verdicts.map(({ status, explanation }) => `${status}: ${explanation}`).join();
    },
    /** Gives the requests that Jira got. */
    async emitAndRun(...events) {
      const before = site.meters.jiraRequests;
      await site.emit(...events);
      await site.run(MINUTE);
      return site.meters.jiraRequests - before;
    },
  });
}

test('an endpoint that an event rules out costs no call and no row, and the trace gives the filter and the value', async () => {
  const site = await startWithOps();
  const hooks = {};
  for (const [name, options] of Object.entries({
    bugs: { jql: 'project = DEMO AND type = Bug' },
    ops: { jql: 'project = Operations AND labels = outage' },
    done: { jql: 'status = Done AND summary ~ sample', restricted: 'withhold' },
    tasks: { issueTypes: ['Task'] },
    never: { condition: 'data.issue.key = "X"' },
  }))
    hooks[name] = await site.endpoint({ options });
  const disabled = await site.endpoint({ disabled: true, options: { jql: 'project = OPS' } });
  // It does not compress, so its payload does not come with the inbox.
  const long = range(3000).map((number) => (number ** 3 % 9973).toString(36));
  expect(
    await site.emitAndRun(
      issueCreated(1, site.now(), BUG),
      withIssueFields(issueCommented(2, site.now(), long.join('')), BUG),
    ),
  ).toBe(0);
  expect(sortedTypesSentTo(hooks.bugs)).toEqual(['comment.created', 'issue.created']);
  expect(await site.sql('SELECT DISTINCT endpoint_id AS id FROM deliveries')).toEqual([{ id: hooks.bugs.id }]);
  for (const key of ['DEMO-1', 'DEMO-2'])
    expect(
      await Promise.all([hooks.ops, hooks.done, hooks.tasks, hooks.never, disabled].map((hook) => site.why(key, hook))),
    ).toEqual([
      'filtered: The issue did not match the JQL: its project is DEMO. The JQL is: project = Operations AND labels = outage',
      'filtered: The issue did not match the JQL: its status is To Do. The JQL is: status = Done AND summary ~ sample',
      "filtered: Issue types: the issue's type is Bug, not Task.",
      expect.stringContaining(`data.issue.key is "${key}"`),
      expect.stringContaining('its project is DEMO'),
    ]);
  await site.call('PATCH', hooks.tasks.path, { options: { issueTypes: ['Story'] } });
  expect(await site.why('DEMO-1', hooks.tasks)).toMatch(/not Story.*changed since/);
});

test('an event that names its issue by id alone costs one read for all, and no row in other projects', async () => {
  const site = await startWithOps();
  await seedJira(site, issueCreated(1, site.now(), BUG), issueCreated(2, site.now()));
  const bugs = await site.endpoint({ options: { jql: 'type = Bug' } });
  const elsewhere = [
    await site.endpoint({ options: { jql: 'project = OPS AND labels = x' } }),
    await site.endpoint({ options: { projects: ['OPS'] } }),
  ];
  const worklog = productEvent('avi:jira:created:worklog', site.now(), { worklog: { id: '1', issueId: '10001' } });
  expect([await site.emitAndRun(worklog), await site.emitAndRun(issuesLinked(1, 2, site.now()))]).toEqual([1, 1]);
  expect(sortedTypesSentTo(bugs)).toEqual(['issue_link.created', 'worklog.created']);
  expect(await Promise.all(elsewhere.map(site.rowsAt))).toEqual([[], []]);
});

test('a deletion passes by its own event, or else if the endpoint was told of the issue', async () => {
  const site = await startWithOps();
  const [bugs, labelled] = [
    await site.endpoint({ options: { jql: 'type = Bug' } }),
    await site.endpoint({ options: { jql: 'project = DEMO AND labels = x' } }),
  ];
  await site.emitAndRun(issueCreated(3, site.now(), BUG));
  const deletions = [
    withIssueFields(issueDeleted(1, site.now()), BUG),
    issueDeleted(2, site.now()),
    issueDeleted(3, site.now()),
  ];
  expect(await site.emitAndRun(deletions)).toBe(0);
  expect(keysSentTo(bugs).sort()).toEqual(['DEMO-1', 'DEMO-3', 'DEMO-3']);
  expect(await site.rowsAt(bugs)).toHaveLength(3);
  expect(await site.why('DEMO-2', bugs)).toContain('its type is Task');
  expect(labelled.requests).toEqual([]);
  expect(await site.why('DEMO-1', labelled)).toContain("A deleted issue's event cannot answer the whole JQL");
});

test('an endpoint that was saved with no plan gains one at its first event, which is no edit of it', async () => {
  const site = await startWithOps();
  const hooks = [
    await site.endpoint({ options: { jql: 'type = Bug' } }),
    await site.endpoint({ options: { jql: 'project = OPS' } }),
  ];
  await site.sql(`UPDATE endpoints SET settings = JSON_REMOVE(settings, '$.jqlPlan')`);
  const before = await site.call('GET', hooks[0].path);
  await site.run(5);
  const mend = site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  await site.emitAndRun(withIssueFields(issueDeleted(1, site.now()), BUG));
  mend();
  await site.run(10 * MINUTE);
  expect(await site.emitAndRun(issueCreated(2, site.now(), BUG))).toBe(0);
  expect(hooks.map(keysSentTo)).toEqual([['DEMO-1', 'DEMO-2'], []]);
  expect(await site.rowsAt(hooks[1])).toEqual([]);
  expect(await site.call('GET', hooks[0].path)).toEqual(before);
});

test('a query that Jira comes to refuse fails its deliveries with the reason, within a day if no event says so', async () => {
  const site = await startWithOps();
  const hook = await site.endpoint({ eventTypes: ['issue.*'], options: { jql: 'project in (OPS, DEMO)' } });
  await seedJira(site, productEvent('avi:jira:deleted:project', site.now(), { project: OPS }));
  await site.run(DAY + 60 * MINUTE);
  await site.emitAndRun(issueCreated(1, site.now()));
  expect((await hook.attempts()).map(({ cause }) => cause)).toEqual([
    expect.stringMatching(/^Jira refuses the JQL: .*OPS/),
  ]);
  await site.emitAndRun(productEvent('avi:jira:restored:project', site.now(), { project: OPS }));
  expect(await site.emitAndRun(issueCreated(2, site.now()))).toBe(0);
  expect(keysSentTo(hook)).toEqual(['DEMO-2']);
}, 120_000);

test('what was left out with no row can be replayed once the filter takes it, and is not counted before', async () => {
  const site = await startWithOps();
  await site.emitAndRun(issueCreated(9, site.now(), DONE));
  const hook = await site.endpoint({ options: { jql: 'type = Bug' } });
  await site.emitAndRun(
    issueCreated(1, site.now(), BUG),
    issueCreated(2, site.now(), DONE),
    issueCreated(3, site.now()),
  );
  const count = async (which) => (await site.admin('countReplay', { endpointId: hook.id, which })).count;
  expect([await count('filtered'), await count('missed')]).toEqual([0, 0]);
  await site.call('PATCH', hook.path, { options: { jql: 'type = Bug OR status = Done' } });
  expect([await count('filtered'), await count('missed')]).toEqual([1, 2]);
  for (const _ of range(2)) {
    await site.call('POST', `${hook.path}/bulk-replay`, { ...SINCE_EVER, status: 4 });
    await site.run(MINUTE);
  }
  expect(keysSentTo(hook)).toEqual(['DEMO-1', 'DEMO-2']);
});

test('an edit is not judged by a field that its own changelog contradicts', async () => {
  const site = await startWithOps();
  const hook = await site.endpoint({ eventTypes: ['issue.updated'], options: { jql: 'status = Done' } });
  const item = { field: 'status', fieldId: 'status', to: '10001', toString: 'Done' };
  const event = { ...issueEdited(1, site.now(), 1), changelog: { id: '1', items: [item] } };
  await seedJira(site, withIssueFields(event, DONE));
  await site.sandbox.events.trigger(event);
  await site.run(MINUTE);
  expect(keysSentTo(hook)).toEqual(['DEMO-1']);
});

test('the form says what costs a call for each event, and when a deletion cannot be judged', async () => {
  const site = await startWithOps();
  const costs = async (options) => (await site.admin('tryEndpoint', { options })).costs;
  expect(await costs({ jql: 'project = OPS AND status = Done', issueTypes: ['Bug'] })).toEqual([]);
  expect(await costs({ restricted: 'withhold', fields: ['labels'] })).toEqual([
    expect.stringMatching(/a call to Jira, for withholding restricted content and more fields/),
  ]);
  expect(await costs({ jql: 'labels = x' })).toEqual([
    expect.stringMatching(/a search in Jira for each event on the whole site/),
    expect.stringMatching(/deleted issue/),
  ]);
  expect((await costs({ jql: 'project = OPS AND labels = x' }))[0]).not.toContain('whole site');
});

test("a note's event is judged by where its issue is now", async () => {
  const site = await startWithOps();
  await site.emitAndRun(issueCreated(1, site.now()));
  const note = await sendFiller(site);
  await site.emitAndRun(issueEdited(1, site.now(), 1, { project: OPS }));
  const hooks = [];
  for (const jql of ['project = OPS', 'project = DEMO'])
    hooks.push(await site.endpoint({ eventTypes: ['secure_note.*'], options: { jql } }));
  await openFiller(site, note);
  await site.run(2 * MINUTE);
  expect(hooks.map(({ requests }) => requests.length > 0)).toEqual([true, false]);
});

test('a replay that sends an issue can send its deletion too, and no other', async () => {
  const site = await startWithOps();
  const hook = await site.endpoint({ options: { jql: 'type = Bug' } });
  await site.emitAndRun(issueCreated(1, site.now()));
  await site.emitAndRun(range(2).map((number) => withIssueFields(issueDeleted(number, site.now()), DONE)));
  await site.call('PATCH', hook.path, { options: { jql: 'status = "To Do"' } });
  await site.call('POST', `${hook.path}/replay-missing`, SINCE_EVER);
  await site.run(MINUTE);
  expect(
    hook
      .bodies()
      .map(({ type, data }) => `${type} ${data.issue.key}`)
      .sort(),
  ).toEqual(['issue.created DEMO-1', 'issue.deleted DEMO-1']);
  expect(await site.rowsAt(hook)).toHaveLength(2);
});
