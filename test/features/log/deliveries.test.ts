import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../../sandbox/jira/sample-events';
import { seedDeliveries, startAdminSite } from '../../admin/support';
import { inTurn } from '../../support/receiver';
import { HOUR, MINUTE, range } from '../../support/site';

async function allPages(site, filter) {
  const pages = [await site.admin('findDeliveries', filter)];
  while (!pages.at(-1).done)
    pages.push(await site.admin('findDeliveries', { ...filter, iterator: pages.at(-1).iterator }));
  return pages;
}

const found = async (site, filter) => (await allPages(site, filter)).flatMap(({ rows }) => rows);

test('deliveries are found by endpoint, status, type, issue and time, and paged with no gap or repeat', async () => {
  const site = await startAdminSite();
  const good = await site.endpoint({ description: 'Good', eventTypes: ['issue.*', 'comment.*'] });
  const bad = await site.endpoint({ answer: 404, eventTypes: ['comment.*'], options: { retrySeconds: [] } });
  for (const number of range(26)) await site.emit(issueCreated(number, site.now()));
  await site.run(MINUTE);
  const later = site.now();
  await site.emit(issueCommented(7, later, 'Hello'));
  await site.run(MINUTE);

  const pages = await allPages(site, {});
  expect(pages.map(({ rows }) => rows.length)).toEqual([25, 3]);
  expect(new Set(pages.flatMap(({ rows }) => rows.map(({ id }) => id))).size).toBe(28);
  expect(await found(site, { endpointId: good.id })).toHaveLength(27);
  expect(await found(site, { status: 'failed' })).toMatchObject([
    { endpointId: bad.id, issueKey: 'DEMO-7', explanation: expect.stringContaining('404') },
  ]);
  expect(await found(site, { status: 'failed', endpointId: good.id })).toEqual([]);
  expect(await found(site, { type: 'comment.created' })).toHaveLength(2);
  expect(await found(site, { issueKey: ' demo-7 ' })).toHaveLength(3);
  expect(await found(site, { issueKey: 'DEMO-7', type: 'issue.created' })).toMatchObject([{ endpointName: 'Good' }]);
  expect(await found(site, { since: later })).toHaveLength(2);
  expect(await found(site, { until: later - 1 })).toHaveLength(26);
  expect((await site.ask('findDeliveries', { iterator: "1.' or 1" })).error.kind).toBe('invalid');
});

test('a search for something rare stops at its limit, says how far it got, and goes on from there', async () => {
  const site = await startAdminSite();
  const { id } = await site.endpoint();
  const from = site.now() - HOUR * 1000;
  await seedDeliveries(site, id, 20_500, from, 10);
  const pages = await allPages(site, { endpointId: id, type: 'sprint.started' });
  expect(pages).toMatchObject([
    { rows: [], searchedBackTo: from + 5000 },
    { rows: [{ createdAt: from }], searchedBackTo: null },
  ]);
  expect(await site.admin('exportDeliveries')).toMatchObject({ rows: 5000, stoppedAt: from + 155_000 });
});

test('a delivery shows its bytes, its attempts, its next retry and what was coalesced into it', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({
    answer: inTurn({ status: 503, body: 'Down for repairs' }, 200),
    options: { retrySeconds: [600] },
  });
  await site.emit(range(3).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(2 * MINUTE);
  const [{ id }, ...others] = await found(site, {});
  expect(others).toEqual([]);
  const detail = await site.admin('getDelivery', { id });
  expect(detail).toMatchObject({
    status: 'retrying',
    events: 3,
    sentBody: hook.requests[0].body,
    attempts: [{ statusCode: 503, response: 'Down for repairs' }],
  });
  expect(detail.nextAttemptAt - hook.requests[0].at).toBeGreaterThanOrEqual(480_000);
  expect(detail.carried).toHaveLength(2);
  expect(await site.admin('getDelivery', { id: detail.carried[0].id })).toMatchObject({
    status: 'coalesced',
    carrierId: id,
  });

  await site.admin('replayDelivery', { id });
  await site.run(5);
  expect(await site.admin('getDelivery', { id })).toMatchObject({
    status: 'delivered',
    attempts: [{ manual: true }, { manual: false }],
  });
  expect(await site.admin('getDelivery', { id: 'dlv_gone' })).toBeNull();
});

test('a bulk replay sends what was counted', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({ answer: 500, options: { retrySeconds: [] } });
  await site.emit(
    range(3).map((number) => issueCreated(number, site.now())),
    issueCommented(1, site.now(), 'Hi'),
  );
  await site.run(MINUTE);
  hook.answer = 200;
  const order = { endpointId: hook.id, which: 'failed', type: 'issue.created' };
  expect(await site.admin('countReplay', order)).toMatchObject({ count: 3, isExact: true });
  const task = await site.admin('startReplay', order);
  await site.run(MINUTE);
  expect(await site.admin('getReplay', task)).toMatchObject({
    status: 'finished',
    data: { total: 3, messagesSent: 3 },
  });
  expect(await found(site, { status: 'failed' })).toMatchObject([{ type: 'comment.created' }]);
});

test('a formula in a name stays text in the CSV export', async () => {
  const site = await startAdminSite();
  await site.endpoint({ description: '=cmd() "x"\r\nmore' });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  const { csv } = await site.admin('exportDeliveries');
  expect(csv).toContain(`,delivered,issue.created,DEMO-1,"'=cmd() ""x""\r\nmore",1,`);
});

test("an issue's trace says what each endpoint did with each event", async () => {
  const site = await startAdminSite();
  const endpoints = {
    everything: {},
    comments: { eventTypes: ['comment.*'] },
    elsewhere: { options: { projects: ['OPS'] } },
    choosy: { options: { condition: 'data.issue.key = "X"' } },
    broken: { answer: 500, options: { retrySeconds: [] } },
    paused: {},
  };
  const ids = {};
  for (const [description, fields] of Object.entries(endpoints))
    ids[description] = (await site.endpoint({ description, ...fields })).id;
  await site.admin('pauseEndpoint', { id: ids.paused, paused: true });
  const [first, second] = [1, 2].map((edit) => issueEdited(1, site.now() + edit, edit));
  await site.emit(first, second, second);
  await site.run(2 * MINUTE);
  await site.endpoint({ description: 'late' });

  const { rows } = await site.admin('traceIssue', { issueKey: 'demo-1' });
  const [older, newer] = rows.sort((a, b) => a.occurredAt - b.occurredAt);
  const verdicts = Object.fromEntries(
    newer.verdicts.map(({ endpointName, status, explanation }) => [endpointName, `${status}: ${explanation}`]),
  );
  expect([older.duplicates, newer.duplicates]).toEqual([0, 1]);
  expect(older.verdicts.find(({ endpointId }) => endpointId === ids.everything).status).toBe('delivered');
  expect(verdicts).toEqual({
    everything: 'coalesced: It was merged into one request of 2 events, which was delivered.',
    comments: 'not subscribed: Events: the endpoint does not subscribe to “Issue updated”.',
    elsewhere: 'filtered: Projects: the event is in DEMO, not OPS.',
    choosy: 'filtered: The condition was not true. data.issue.key is "DEMO-1". The condition is: data.issue.key = "X"',
    broken: 'failed: It was merged into one request of 2 events. The receiver answered 500.',
    paused: expect.stringMatching(/^waiting: .*the endpoint is paused/),
    late: 'not sent: The endpoint was created after this event.',
  });
  expect((await site.admin('traceIssue', { issueKey: 'DEMO-2' })).rows).toEqual([]);
});
