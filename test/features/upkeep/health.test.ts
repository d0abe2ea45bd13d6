import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { queueHealthSchema } from '../../../src/features/upkeep/queue-health';
import { DAY, HOUR, MINUTE, range, startSite } from '../../support/site';
import { post, seedLog, withoutSweeps } from './support';

const healthOf = async (site) => queueHealthSchema.parse(await site.call('GET', '/queue-health'));

test('settings have defaults, change one at a time, and refuse what is out of range or unknown', async () => {
  const site = await startSite();
  const defaults = {
    alertRecipients: [],
    retentionDays: 30,
    catchUp: false,
    sqlSlowMs: 300,
    sqlMemoryMb: 8,
    sqlPlans: false,
  };
  expect(await site.call('GET', '/settings')).toEqual(defaults);
  await site.call('PATCH', '/settings', { retentionDays: 7 });
  await site.call('PATCH', '/settings', { sqlPlans: true });
  for (const change of [{ retentionDays: 0 }, { retentionDays: '7' }, { sqlSlowMs: null }, { retention: 7 }])
    expect(await site.api('PATCH', '/settings', change)).toMatchObject({ status: 422 });
  expect(await site.call('GET', '/settings')).toEqual({ ...defaults, retentionDays: 7, sqlPlans: true });
});

test("health shows the backlog and its age, and does not take a paused endpoint's for a stall", async () => {
  const site = await startSite();
  const [paused, retrying] = [
    await site.endpoint(),
    await site.endpoint({ answer: 500, options: { retrySeconds: [600] } }),
  ];
  await site.sql(`UPDATE endpoints SET status = 'paused' WHERE id = '${paused.id}'`);
  for (const n of range(2)) await post(site, { n });
  await site.run(6 * MINUTE);
  const calm = await healthOf(site);
  expect(calm).toMatchObject({
    warnings: [],
    backlog: 4,
    backlogByState: { pending: 4, sending: 0 },
    oldestDueSeconds: null,
  });
  expect(site.now() - Date.parse(calm.lastSweepAt)).toBeLessThan(2 * MINUTE * 1000);
  expect(calm.largestBacklogs.find(({ heldBy }) => heldBy === 'pause')).toMatchObject({
    endpointId: paused.id,
    backlog: 2,
  });

  withoutSweeps(site);
  site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  const down = site.intercept(({ invocation }) =>
    invocation.functionKey === 'consumer' ? { kill: 'before' } : undefined,
  );
  await post(site, { n: 3 });
  await site.run(30 * MINUTE);
  down();
  const stalled = await healthOf(site);
  expect(stalled).toMatchObject({ unrouted: 1, oldestUnroutedSeconds: expect.closeTo(1800, -1) });
  // The retries fell due 8 to 12 minutes after the start, 36 minutes ago.
  expect(stalled.oldestDueSeconds).toBeGreaterThan(24 * MINUTE - 10);
  expect(stalled.oldestDueSeconds).toBeLessThan(28 * MINUTE + 10);
  expect(stalled.largestBacklogs.find(({ heldBy }) => !heldBy).endpointId).toBe(retrying.id);
  expect(stalled.warnings.join('\n')).toMatch(
    /delivery has been due.*\n.*event has waited 30 minutes.*\n.*sweep last ran/,
  );
});

test('an event that could not be processed, a failing job and a failing chore are shown with their causes', async () => {
  const site = await startSite();
  await site.sandbox.runtime.invoke({
    functionKey: 'product-trigger',
    moduleKey: 'jira-events',
    timeoutSeconds: 25,
    payload: { eventType: 'avi:jira:invented:thing', thing: { id: '7' } },
  });
  await site.sql(`INSERT INTO jobs (id, kind, status, input, due_at, tries, created_at, updated_at)
    VALUES ('a', 'gone', 'running', '{}', 0, 0, 0, 0), ('b', 'deadly', 'running', '{}', 0, 60, 0, 0)`);
  const stop = site.intercept(({ path }) =>
    path.includes('serverInfo') ? { fail: 'before', status: 503 } : undefined,
  );
  await site.run(6 * MINUTE);
  expect((await healthOf(site)).warnings).toContain(
    'A job (gone) is failing: This version has no job of the kind gone.',
  );
  await site.run(HOUR);
  const health = await healthOf(site);
  expect(health.warnings.toSorted()).toEqual([
    '1 event could not be processed.',
    'A job (deadly) was given up: Its worker stopped every time.',
    'A job (gone) was given up: This version has no job of the kind gone.',
    expect.stringMatching(/^Upkeep failed during learning the site's address: Jira answered 503/),
  ]);
  const { data } = await site.call('GET', '/queue-health/unprocessable');
  expect(data).toMatchObject([{ cause: expect.stringContaining('avi:jira:invented:thing') }]);
  expect((await site.call('GET', `/app/jira/msg/${data[0].id}?with_content=true`)).payload.data.thing).toEqual({
    id: '7',
  });

  stop();
  await site.sql(`UPDATE control SET site = '{"url":"https://renamed.atlassian.net"}'`);
  await site.run(HOUR);
  expect((await healthOf(site)).upkeepFaults).toEqual([]);
  expect((await site.sql('SELECT site FROM control'))[0].site).toContain('https://sandbox.atlassian.net');
});

test('upkeep costs an idle site under 8 statements an hour and at most 12 in any, though every tick runs twice', async () => {
  const site = await startSite();
  await site.endpoint({ options: { transform: 'data' } });
  await site.emit(range(3).map((number) => issueCreated(number, site.now())));
  await site.run(MINUTE);
  site.sandbox.scheduler.runsOf = (key) => (key === 'sweep' ? 0 : 2);
  const costs = [];
  for (const _ of range((2 * DAY) / HOUR)) {
    const before = site.meters.sqlStatements;
    await site.run(HOUR);
    costs.push(site.meters.sqlStatements - before);
  }
  expect(site.sandbox.atlassian.reports).toHaveLength(1);
  expect(Math.max(...costs)).toBeLessThanOrEqual(12);
  expect(costs.reduce((sum, cost) => sum + cost) / costs.length).toBeLessThan(8);
});

test('a message whose routing was put off counts as waiting, and a held delivery is not late', async () => {
  const site = await startSite();
  await seedLog(site, await site.endpoint(), 2, "'held'");
  await site.sql('UPDATE deliveries SET due_at = 1');
  await site.sql("UPDATE messages SET state = IF(received_at = 1, 'deferred', 'new')");
  expect(await healthOf(site)).toMatchObject({
    unrouted: 2,
    oldestUnroutedSeconds: Math.floor((site.now() - 1) / 1000),
    backlog: 2,
    oldestDueSeconds: null,
  });
});
