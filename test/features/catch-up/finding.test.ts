import { expect, test } from 'vitest';
import { DEVELOPER } from '../../../sandbox/jira/people';
import {
  issueCommented,
  issueCreated,
  issueEdited,
  issueTransitioned,
  productEvent,
} from '../../../sandbox/jira/sample-events';
import { catalogEntry } from '../../../src/features/event-types';
import { HOUR, MINUTE, range } from '../../support/site';
import { changed, iso, linesOf, startChecked } from './support';

test('a lost creation, change, transition, assignment, comment and edit are sent once, however late the originals come', async () => {
  const { site, hook, lose, check } = await startChecked();
  const at = site.now();
  const assigned = changed(1, at + 50, { field: 'assignee', fieldId: 'assignee', to: DEVELOPER });
  const lost = [
    issueEdited(1, at + 20, 2),
    issueTransitioned(1, at + 40),
    assigned,
    { ...assigned, eventType: 'avi:jira:assigned:issue' },
    issueCommented(1, at + 70, 'Lost.'),
    issueCommented(1, at + 80, 'Edited.', at + 60),
    issueCreated(2, at + 90),
  ];
  await site.emit(issueCreated(1, at), issueEdited(1, at + 10, 1), issueEdited(1, at + 30, 3));
  await site.emit(issueCommented(1, at + 60, 'Arrived.'));
  const answer = await fetch(`${site.url}/_sandbox/events?lose=true`, { method: 'POST', body: JSON.stringify(lost) });
  expect(answer.status).toBe(202);
  await site.run(1);
  expect(hook.requests.splice(0)).toHaveLength(4);

  const task = await check();
  const recovered = [
    'comment.created DEMO-1 recovered',
    'comment.updated DEMO-1 recovered',
    'issue.assigned DEMO-1 recovered',
    'issue.created DEMO-2 recovered',
    'issue.transitioned DEMO-1 recovered',
    ...range(3).map(() => 'issue.updated DEMO-1 recovered'),
  ];
  expect(linesOf(hook)).toEqual(recovered);
  expect(task).toMatchObject({ status: 'finished', task: 'catch-up', data: { eventsChecked: 10, eventsFound: 6 } });
  const edit = hook.bodies().find(({ timestamp }) => timestamp === iso(at + 20));
  expect(edit.data).toMatchObject({ atlassianId: DEVELOPER, changelog: lost[0].changelog });
  expect(edit.data.issue.fields.reporter).toEqual({ accountId: DEVELOPER });
  for (const body of hook.bodies()) catalogEntry(body.type).schema.parse(body);

  // Forge may give a repeat another timestamp.
  await site.emit(
    lost,
    lost.map((event) => ({ ...event, timestamp: String(site.now()) })),
  );
  await site.run(1);
  await site.emit(lost[0]);
  expect((await check()).data.eventsFound).toBe(0);
  expect(linesOf(hook)).toEqual(recovered);

  await lose(issueCreated(3, site.now()));
  expect((await check({ since: iso(0), until: iso(site.now() - 1) })).data.eventsFound).toBe(0);
});

test('an assignment that arrived is not sent again with its lost change', async () => {
  const { site, hook, lose, check } = await startChecked();
  const change = changed(1, site.now() + 1, { field: 'assignee', fieldId: 'assignee', to: DEVELOPER });
  await site.emit(issueCreated(1, site.now()), { ...change, eventType: 'avi:jira:assigned:issue' });
  await lose(change);
  await site.run(1);
  await check();
  expect(linesOf(hook)).toEqual(['issue.assigned DEMO-1', 'issue.created DEMO-1', 'issue.updated DEMO-1 recovered']);
});

test("the sandbox's Jira dates and signs what a sparse event tells of, so that it is found with its author", async () => {
  const { site, hook, lose, check } = await startChecked();
  const [at, issue] = [site.now(), { id: '10001', key: 'DEMO-1' }];
  await lose(productEvent('avi:jira:created:issue', at, { issue }));
  await lose(productEvent('avi:jira:commented:issue', at + 1, { issue, comment: { id: '7' } }));
  await site.run(1);
  await check();
  expect(linesOf(hook)).toEqual(['comment.created DEMO-1 recovered', 'issue.created DEMO-1 recovered']);
  expect(hook.bodies().map(({ data }) => data.atlassianId)).toEqual([DEVELOPER, DEVELOPER]);
});

test('an original that races the check is sent once, at whichever point it comes', async () => {
  const { site, hook, lose, check } = await startChecked();
  const { clock } = site.sandbox.platform;
  const isClaim = (body) => body.includes('insert ignore into `recovery_claims`');
  const isRecovery = (body, event) =>
    body.includes('insert into messages') && body.includes('recovered\\"') && body.includes(event.issue.key);
  const fire = (event, afterMs = 0) => void clock.after(afterMs, () => site.sandbox.events.trigger(event));
  const races = {
    'just before the claim': (body, event) => isClaim(body) && (fire(event) ?? { delayBeforeMs: 100 }),
    'just after the claim': (body, event) => isClaim(body) && (fire(event, 100) ?? { delayAfterMs: 200 }),
    'between the last look and taking the claim': (body, event) =>
      body.includes('update `recovery_claims`') &&
      body.includes('["recovered"') &&
      (fire(event) ?? { delayBeforeMs: 3000 }),
    'between taking the claim and the insert': (body, event) =>
      isRecovery(body, event) && (fire(event) ?? { delayBeforeMs: 3000 }),
  };
  for (const [index, [name, race]] of Object.entries(races).entries()) {
    const event = issueCreated(index + 1, site.now());
    await lose(event);
    const stop = site.intercept(({ body }) => race(body, event) || undefined);
    await check();
    stop();
    await site.emit(event);
    await site.run(MINUTE);
    expect(hook.requests.splice(0), name).toHaveLength(1);
  }
});

test('a long history, old comments, a move and a new project key hide nothing and double nothing', async () => {
  const { site, hook, lose, check } = await startChecked();
  const at = site.now();
  const asKey = (event, key) => ({ ...event, issue: { ...event.issue, key } });
  await site.emit(issueCreated(1, at), issueCreated(2, at));
  await lose(issueEdited(1, at + 1, 1), issueCommented(1, at + 2, 'Lost.'));
  await site.emit(range(45, 2).map((edit) => issueEdited(1, at + edit, edit)));
  await site.emit(range(21, 50).map((n) => issueCommented(1, at + n, 'Arrived.')));
  await lose(issueCommented(1, at + 99, 'Lost too.'));
  await site.emit(asKey(changed(2, at + 100, { field: 'Key', fromString: 'DEMO-2', toString: 'DEMO-9' }), 'DEMO-9'));
  await site.emit(productEvent('avi:jira:updated:project', at + 101, { project: { id: '10000', key: 'SHOP' } }));
  await site.run(MINUTE);
  hook.requests.length = 0;
  await check();
  expect(linesOf(hook)).toEqual([
    'comment.created SHOP-1 recovered',
    'comment.created SHOP-1 recovered',
    'issue.updated SHOP-1 recovered',
  ]);
});

test('an event that Forge drops for its size comes whole if it fits, and else cut and marked', async () => {
  const { site, hook, check } = await startChecked();
  const description = (length) => ({ field: 'description', fromString: 'Short', toString: 'é"'.repeat(length) });
  await site.emit(issueCreated(1, site.now()));
  const dropped = await site.emit(
    changed(1, site.now() + 1, description(55_000)),
    changed(1, site.now() + 2, description(120_000)),
  );
  expect(dropped).toHaveLength(2);
  await site.run(1);
  await check();
  const [, whole, cut] = hook.bodies().sort((a, b) => a.timestamp.localeCompare(b.timestamp));
  expect(whole.data.changelog.items).toEqual([description(55_000)]);
  expect(whole.data.truncated).toBeUndefined();
  expect(cut.data.truncated).toEqual(['changelog.items[0].toString']);
  expect(cut.data.changelog.items[0].toString).toMatch(/^(é")+é…$/);
});

test('the hourly check is off by default, costs one request when quiet, and says when Jira holds it back', async () => {
  const { site, hook, lose } = await startChecked();
  await lose(issueCreated(1, site.now() - 2 * MINUTE * 1000));
  const requestsIn = async (seconds) => {
    const before = site.meters.jiraRequests;
    await site.run(seconds);
    return site.meters.jiraRequests - before;
  };
  expect(await site.call('GET', '/catch-up')).toMatchObject({ enabled: false, checkedUntil: null });
  await site.call('PATCH', '/settings', { catchUp: true });
  await lose(issueCreated(2, site.now()));
  await site.run(2.5 * HOUR);
  expect(linesOf(hook)).toEqual(['issue.created DEMO-2 recovered']);
  expect(await requestsIn(HOUR)).toBe(1);

  const askedAt = [];
  const stop = site.intercept(({ kind }) => {
    if (kind !== 'jira') return undefined;
    askedAt.push(site.now());
    return { fail: 'before', status: 429, headers: { 'retry-after': '3000' } };
  });
  await lose(issueCreated(3, site.now()));
  await site.run(2 * HOUR);
  expect(askedAt[1] - askedAt[0]).toBeGreaterThanOrEqual(3_000_000);
  expect(await site.call('GET', '/catch-up')).toMatchObject({ isBehind: true, error: expect.stringContaining('429') });
  stop();
  await site.run(1.1 * HOUR);
  expect(await site.call('GET', '/catch-up')).toMatchObject({ isBehind: false, error: null, eventsFound: 2 });
  await site.call('PATCH', '/settings', { catchUp: false });
  expect(await requestsIn(1.1 * HOUR)).toBe(0);

  for (const period of [{}, { since: iso(2000), until: iso(1000) }, { since: iso(site.now() + 9000) }])
    expect((await site.api('POST', '/catch-up', period)).status).toBe(422);
});
