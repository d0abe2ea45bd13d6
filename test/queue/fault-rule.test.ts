import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { subjectsOf } from '../features/alerts/support';
import { DAY, HOUR, MINUTE, range, startSite } from '../support/site';

const OUTAGE = { fail: 'before' };
const BAD_VALUE = { fail: 'before', errno: 1406 };
const HELD_UP = 'A fault is holding up work';

const inWorker = ({ invocation }) => ['consumer', 'sweeper'].includes(invocation.functionKey);
/** Strikes the workers' statements that hold all of these words. */
const strike = (site, fault, ...words) =>
  site.intercept((call) =>
    call.kind === 'sql' && inWorker(call) && words.every((word) => call.body.includes(word)) ? fault : undefined,
  );
const ROUTING = 'insert ignore into `deliveries`';
const healthOf = (site) => site.call('GET', '/queue-health');
const keysOf = (hook) => hook.bodies().map(({ data }) => data.issue.key);
const order = (number, eventType = 'order.placed') => ({ eventType, payload: { number } });
const post = (site, ...messages) => site.call('POST', '/app/jira/msg/bulk', { messages });
const numbersOf = (hook) => hook.bodies().map(({ number }) => number);

/** An admin who has acted, and so is mailed. */
async function siteWithAdmin() {
  const site = await startAdminSite();
  await site.emit(issueCreated(99, site.now()));
  await site.run(5);
  return site;
}

test('a delivery whose code throws fails with the cause, and its neighbours in the task go out', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { format: 'jira' } });
  const message = (key, field) => ({
    eventType: 'order.placed',
    payload: {},
    transformationsParams: {
      rawPayload: `{"type":"order.placed","timestamp":"2026-03-02T09:00:00Z","data":{"issue":{"key":"${key}","fields":{"deep":${field}}}}}`,
    },
  });
  const before = site.meters.sqlStatements;
  await post(
    site,
    message('A-1', '1'),
    message('A-2', `${'['.repeat(20_000)}${']'.repeat(20_000)}`),
    message('A-3', '3'),
  );
  await site.run(0);
  expect(
    hook
      .bodies()
      .map(({ issue }) => issue.key)
      .sort(),
  ).toEqual(['A-1', 'A-3']);
  await site.run(30 * MINUTE);
  expect(site.meters.sqlStatements - before).toBeLessThan(150);
  const failed = (await hook.attempts()).filter(({ status }) => status === 2);
  expect(JSON.stringify(failed)).toMatch(/Could not make the request\. Maximum call stack/);
  expect(await site.sql("select id from deliveries where state = 'failed'")).toHaveLength(1);
});

test('a secret that cannot be read for an hour backs off, shows the cause and tells an admin', async () => {
  const site = await siteWithAdmin();
  const hook = await site.endpoint({ description: 'Billing' });
  const mend = site.intercept(({ body }) => (body.includes(`${hook.id}:signing`) ? OUTAGE : undefined));
  const before = site.meters.sqlStatements;
  await site.emit(issueCreated(1, site.now()));
  await site.run(HOUR);
  expect(site.meters.sqlStatements - before).toBeLessThan(400);
  expect((await healthOf(site)).warnings).toEqual([
    'A fault is holding up 1 delivery to Billing. Waiting to send it. A fault injected by the sandbox.',
  ]);
  expect(subjectsOf(site)).toContain(HELD_UP);
  mend();
  await site.run(5 * MINUTE);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
  expect(await hook.attempts()).toHaveLength(1);
  expect((await healthOf(site)).warnings).toEqual([]);
});

test('three failed inserts are tried again in seconds, and an ordered endpoint keeps its order', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ordered: true, coalesce: null } });
  let faults = 3;
  site.intercept(({ body }) =>
    body.includes(ROUTING) && body.includes('issue.created') && faults-- > 0 ? OUTAGE : undefined,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(1);
  await site.emit(issueEdited(1, site.now(), 1), issueCommented(2, site.now(), 'Of another issue'));
  await site.run(1);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['comment.created']);
  await site.run(20);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['comment.created', 'issue.created', 'issue.updated']);
});

test.each([
  ['routing', (call, at) => call.body.includes(ROUTING) && call.body.includes(`,${at},`)],
  ['screening', (call, at) => call.kind === 'jira' && call.invocation.clock.now() < at + 1000],
])("an ordered endpoint's window waits for an update that a fault keeps in %s", async (_stage, isStruck) => {
  const site = await startSite();
  // With a window that may be this long, Jira is asked in screening.
  const coalesce = { quietSeconds: 1, maxSeconds: 90 };
  const hook = await site.endpoint({
    eventTypes: ['issue.updated'],
    options: { ordered: true, coalesce, restricted: 'withhold' },
  });
  const at = site.now() + 500;
  const edit = (number, time) => issueEdited(1, time, number, number === 2 ? {} : { security: null });
  await site.emit(edit(1, site.now()));
  await site.sandbox.platform.clock.advanceTo(at);
  const until = at + 10_000;
  site.intercept((call) =>
    site.now() < until && isStruck(call, at) ? { ...OUTAGE, status: 503, headers: { 'retry-after': '10' } } : undefined,
  );
  await site.emit(edit(2, at));
  await site.sandbox.platform.clock.advanceTo(at + 200);
  await site.emit(edit(3, site.now()));
  await site.run(MINUTE);
  const changes = hook.bodies().flatMap(({ data }) => data.changelog.items.map((item) => item.toString));
  expect(changes).toEqual(['Edit 1', 'Edit 2', 'Edit 3']);
});

test('a message that the database refuses is given up alone, with the cause, and can be run again', async () => {
  const site = await siteWithAdmin();
  const hook = await site.endpoint({ eventTypes: ['order.*'] });
  const mend = strike(site, BAD_VALUE, ROUTING, 'order.odd');
  await post(site, order(1), order(2, 'order.odd'), order(3));
  await site.run(0);
  expect(numbersOf(hook).sort()).toEqual([1, 3]);
  await site.run(MINUTE);
  expect(await healthOf(site)).toMatchObject({ unrouted: 0, unprocessable: 1, givenUp: 1 });
  const { data } = await site.call('GET', '/queue-health/unprocessable');
  expect(data).toMatchObject([{ eventType: 'order.odd', cause: expect.stringContaining('injected') }]);
  expect(subjectsOf(site)).toContain(HELD_UP);
  mend();
  expect(await site.admin('retryGivenUp', {})).toEqual({ jobs: 0, events: 1 });
  await site.run(0);
  expect(numbersOf(hook).sort()).toEqual([1, 2, 3]);
  expect((await healthOf(site)).warnings).toEqual([]);
});

test('a job with a lasting fault is given up within the hour, and can be run again', async () => {
  const site = await siteWithAdmin();
  const hook = await site.endpoint({ answer: 500, eventTypes: ['order.*'], options: { retrySeconds: [DAY] } });
  await post(site, order(1));
  await site.run(5);
  hook.answer = 200;
  // An edit has a job bring the endpoint's retries forward.
  const mend = strike(site, BAD_VALUE, 'update `deliveries` set `due_at`');
  await site.call('PATCH', hook.path, { options: { method: 'PUT' } });
  await site.run(HOUR);
  expect(await healthOf(site)).toMatchObject({ givenUp: 1, failingJobs: [{ isGivenUp: true }] });
  expect(subjectsOf(site)).toContain(HELD_UP);
  mend();
  expect(await site.call('POST', '/queue-health/retry')).toEqual({ jobs: 1, events: 0 });
  await site.run(10);
  expect(hook.requests.map(({ status }) => status)).toEqual([500, 200]);
});

test('claims that time out and still commit cost a delivery nothing', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  strike(site, { fail: 'after' }, 'update `deliveries`', '"sending"');
  await site.emit(issueCreated(1, site.now()));
  await site.run(HOUR);
  expect(await site.sql('select state from deliveries')).toEqual([{ state: 'succeeded' }]);
  expect(await hook.attempts()).toHaveLength(1);
});

test("a step of the worker's own that keeps failing backs off, shows the cause and tells an admin", async () => {
  const site = await siteWithAdmin();
  const hook = await site.endpoint();
  const mend = strike(site, OUTAGE, 'select distinct endpoint_id, subject');
  await site.emit(issueEdited(1, site.now(), 1));
  await site.run(10 * MINUTE);
  const before = site.meters.sqlStatements;
  await site.run(10 * MINUTE);
  expect(site.meters.sqlStatements - before).toBeLessThan(100);
  expect((await healthOf(site)).warnings).toEqual([expect.stringMatching(/kept failing during coalescing.*injected/)]);
  expect(subjectsOf(site)).toContain(HELD_UP);
  mend();
  await site.run(70);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
});

test('a worker that cannot write results backs off, though a line waits behind them', async () => {
  const site = await siteWithAdmin();
  const hook = await site.endpoint({ options: { ordered: true } });
  site.sandbox.runtime.latencyMs = { sql: 10 };
  const mend = strike(site, OUTAGE, 'insert ignore into `attempts`');
  await site.emit(issueCreated(1, site.now()), issueCommented(1, site.now() + 1, 'Second'));
  await site.run(3 * MINUTE);
  const before = site.meters.sqlStatements;
  await site.run(3 * MINUTE);
  expect(site.meters.sqlStatements - before).toBeLessThan(180);
  expect((await healthOf(site)).warnings).toEqual([expect.stringMatching(/kept failing during writing results/)]);
  mend();
  await site.run(3 * MINUTE);
  expect(hook.bodies().at(-1).type).toBe('comment.created');
});

test('a worker that looks for a faulty result among many stays within its allowance of calls', async () => {
  const site = await startSite();
  const [sound, hanging] = [await site.endpoint({ options: { ordered: true } }), await site.endpoint()];
  site.sandbox.runtime.latencyMs = { sql: 10, http: 100 };
  site.intercept(({ path }) => (path === hanging.url ? { delayAfterMs: 60_000 } : undefined));
  strike(site, BAD_VALUE, 'insert ignore into `attempts`');
  await post(site, ...range(900).map((number) => order(number)));
  await site.sandbox.platform.clock.advanceTo(site.now() + 30_000);
  expect(sound.requests).not.toEqual([]);
  expect(site.violations).toEqual([]);
});

test('an event that can never be stored leaves a record with the cause', async () => {
  const site = await startSite();
  strike(site, BAD_VALUE, 'insert into messages', 'Sample issue');
  await site.emit(issueCreated(1, site.now()));
  await site.run(5 * MINUTE);
  const { data } = await site.call('GET', '/queue-health/unprocessable');
  expect(data).toMatchObject([{ eventType: 'issue.created', cause: expect.stringContaining('could not be stored') }]);
});

test('one odd error at the end of an outage does not cost an event its content', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const faults = [OUTAGE, OUTAGE, OUTAGE, OUTAGE, BAD_VALUE];
  site.intercept((call) => (inWorker(call) && call.body.includes('insert into messages') ? faults.shift() : undefined));
  await site.emit(issueCreated(1, site.now()));
  await site.run(5 * MINUTE);
  expect(faults).toEqual([]);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
});

test('settings that routing cannot use fail only their own endpoint', async () => {
  const site = await startSite();
  const [broken, sound] = [await site.endpoint(), await site.endpoint()];
  await site.database.query(
    `update endpoints set settings = json_set(settings, '$.eventTypes', 7) where id = '${broken.id}'`,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  expect(keysOf(sound)).toEqual(['DEMO-1']);
  expect(await site.sql(`select state, reason from deliveries where endpoint_id = '${broken.id}'`)).toEqual([
    { state: 'failed', reason: expect.stringContaining("the endpoint's settings") },
  ]);
});

test('when one row of a batch has lost its lease, the others are sent, and none is logged as interrupted', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: '{"number": number}' } });
  const stop = site.intercept(({ body }) => {
    if (!body.includes('`body` = ')) return undefined;
    stop();
    void site.database.query("update deliveries set lease_token = 'taken' order by id limit 1");
    return { delayBeforeMs: 50 };
  });
  await post(site, ...range(5).map((number) => order(number)));
  for (const _wait of range(3)) await site.run(1);
  expect(hook.requests).toHaveLength(4);
  await site.run(5 * MINUTE);
  expect(numbersOf(hook).sort()).toEqual(range(5));
  expect(await site.sql('select distinct outcome from attempts')).toEqual([{ outcome: 'succeeded' }]);
});

test('bytes that a timed-out write has fixed are the ones that are sent', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: '{"number": number, "lot": $random()}' } });
  const stop = site.intercept(({ body }) =>
    body.includes('`body` = ') && stop() ? { fail: 'after', status: 500 } : undefined,
  );
  await post(site, order(1), order(2));
  await site.run(0);
  const stored = await site.sql('select body from deliveries');
  expect(hook.requests.map(({ body }) => body).sort()).toEqual(stored.map(({ body }) => body).sort());
});

test.each([{ fail: 'before' }, { fail: 'after' }])(
  'failures count once when recording health fails %o',
  async (fault) => {
    const site = await startSite();
    const options = { retrySeconds: [HOUR] };
    await Promise.all(range(3).map(() => site.endpoint({ answer: 500, options })));
    let writes = 0;
    site.intercept(({ body }) =>
      body.includes('update `endpoints` set `health`') && ++writes === 2 ? fault : undefined,
    );
    await post(site, order(1));
    await site.run(MINUTE);
    const rows = await site.sql('select health from endpoints');
    expect(rows.map(({ health }) => JSON.parse(health).failures)).toEqual([1, 1, 1]);
  },
);

test.each(['SQL_QUERY_TIMEOUT', 'QUERY_TIMED_OUT'])('a statement is split after %s', async (code) => {
  const site = await startSite();
  const hook = await site.endpoint();
  site.intercept(({ body }) =>
    body.includes('insert into messages') && body.split('order.placed').length > 3
      ? { fail: 'before', status: 400, code }
      : undefined,
  );
  await post(site, ...range(8).map((number) => order(number)));
  await site.run(1);
  expect(numbersOf(hook).sort()).toEqual(range(8));
});

test.each([
  ['update `deliveries`', issueEdited],
  ['insert ignore into `attempts`', issueCreated],
])('a worker that cannot %s backs off and shows the cause', async (statement, eventOf) => {
  const site = await startSite();
  await site.endpoint();
  let left = 1500;
  site.intercept((call) => (inWorker(call) && call.body.includes(statement) && left-- > 0 ? OUTAGE : undefined));
  await site.emit(eventOf(1, site.now(), 1));
  await site.run(10 * MINUTE);
  expect(1500 - left).toBeLessThan(200);
  expect((await healthOf(site)).warnings).toEqual([expect.stringMatching(/kept failing.*injected/)]);
});

test.each([5, 60, 3600])(
  'when Jira keeps asking for %i seconds, that is shown and an admin is told',
  async (seconds) => {
    const site = await siteWithAdmin();
    await site.endpoint({ options: { jql: 'project = DEMO AND priority = Medium' } });
    const throttled = { fail: 'before', status: 429, headers: { 'retry-after': String(seconds) } };
    site.intercept(({ path, body }) => (path.includes('search/jql') && body.includes('DEMO') ? throttled : undefined));
    await site.emit(issueCreated(1, site.now()));
    await site.run(14 * MINUTE + seconds);
    expect((await healthOf(site)).warnings).toEqual([expect.stringMatching(/holding up 1 delivery.*429/)]);
    expect(subjectsOf(site)).toContain(HELD_UP);
  },
);

test('a message that is expunged as it is routed is not sent', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  strike(site, { delayBeforeMs: 8000 }, ROUTING);
  const { id } = await site.call('POST', '/app/jira/msg', order(1));
  await site.run(1);
  await site.call('DELETE', `/app/jira/msg/${id}/content`);
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
  expect(await site.sql('select state from deliveries')).toEqual([{ state: 'canceled' }]);
});

test("an ordered endpoint's batch waits for an older event that a fault holds up", async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: { ordered: true, coalesce: null, batch: { maxEvents: 10, maxSeconds: 1 } },
  });
  const mend = strike(site, OUTAGE, ROUTING, 'issue.created');
  await site.emit(issueCreated(1, site.now()));
  await site.run(1);
  await site.emit(issueEdited(1, site.now(), 1));
  await site.run(10);
  mend();
  await site.run(MINUTE);
  expect(hook.bodies().flatMap(({ data }) => data.events.map(({ type }) => type))).toEqual([
    'issue.created',
    'issue.updated',
  ]);
});

test("a customer's thousand faulty messages hold up none of Jira's events", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ordered: true } });
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  await site.call('POST', '/app/shop/endpoint', { url: hook.url });
  strike(site, OUTAGE, ROUTING, 'order.placed');
  site.sandbox.runtime.latencyMs = { sql: 10 };
  for (const count of [1000, 5])
    await site.call('POST', '/app/shop/msg/bulk', { messages: range(count).map((n) => order(n)) });
  for (const number of [1, 2]) {
    await site.emit(issueCreated(number, site.now()));
    await site.run(5);
    expect(keysOf(hook)).toHaveLength(number);
  }
});
