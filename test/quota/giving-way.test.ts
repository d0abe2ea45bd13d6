import { expect, test } from 'vitest';
import { DEVELOPER } from '../../sandbox/jira/people';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { mailOf, subjectsOf } from '../features/alerts/support';
import { addSource } from '../features/inbound/support';
import { notesAs, sendFiller } from '../features/notes/support';
import { HOUR, MINUTE, range } from '../support/site';
import { BATCHED, startQuotaSite } from './support';

/** Starts a sync, a check and the backfill. Gives the way to read each one's status and what it waits for. */
async function startBackground(site) {
  const { path } = await site.endpoint(BATCHED);
  const sync = await site.call('POST', `${path}/sync`, { projects: ['DEMO'] });
  const check = await site.call('POST', '/catch-up', { since: new Date(0).toISOString() });
  await site.endpoint({ eventTypes: ['issue.deleted'], options: { cascadeDeletes: true } });
  return async () => {
    const tasks = await Promise.all([sync, check].map(({ id }) => site.call('GET', `/background-task/${id}`)));
    const backfill = await site.call('GET', '/cascade/backfill');
    return [...tasks.map(({ status, data }) => [status, data.error]), [backfill.status, backfill.problem]];
  };
}

const ALL_DONE = [
  ['finished', null],
  ['finished', null],
  ['complete', null],
];
const allWaiting = (why) => [
  ['running', why],
  ['running', why],
  ['waiting', why],
];

test('catching up, syncs and the backfill keep to one allowance together, and each gets its turns', async () => {
  const site = await startQuotaSite(0);
  await site.sandbox.lose(range(400).map((number) => issueCreated(number, site.now() - 20 * MINUTE * 1000 + number)));
  await site.run(MINUTE);
  await startBackground(site);
  await site.run(2 * MINUTE);
  const { catchUp, sync, cascade } = await site.pointsByUse();
  const { pointsAnHour } = await site.call('GET', '/catch-up');
  expect(Math.min(catchUp, sync, cascade)).toBeGreaterThan(200);
  // Each may be a page ahead.
  expect(catchUp + sync + cascade).toBeLessThan((pointsAnHour * 2 * MINUTE) / HOUR + 3 * 110);
});

test('near the limit background work waits for the reset and says so, while new events go on', async () => {
  const site = await startQuotaSite(20);
  const hook = await site.endpoint({ eventTypes: ['issue.created'], options: { fields: ['priority'] } });
  site.quota.remaining = 5000;
  const background = await startBackground(site);
  await site.emit(issueCreated(500, site.now()));
  await site.run(10 * MINUTE);
  expect(hook.requests).toHaveLength(1);
  expect(Object.keys(await site.pointsByUse()).sort()).toEqual(['admin', 'deliveries']);
  expect(await background()).toEqual(
    allWaiting(`Jira's hourly quota is nearly spent, and new events come first. This goes on at ${site.resetTime()}.`),
  );
  expect(await site.health()).toMatchObject({
    jiraQuota: { state: 'near', remaining: expect.closeTo(5000, -3) },
    warnings: [expect.stringContaining('nearly spent')],
  });
  await site.runPastReset(2 * MINUTE);
  expect(await background()).toEqual(ALL_DONE);
  expect(await site.health()).toMatchObject({ jiraQuota: { state: 'ok' }, warnings: [] });
});

test('with the quota spent nothing fails: what needs Jira is done after the hour, and the rest at once', async () => {
  const site = await startQuotaSite(20);
  const eventTypes = ['issue.created'];
  const plain = await site.endpoint({ eventTypes });
  const asking = [];
  for (const options of [
    { fields: ['priority'] },
    { jql: 'summary ~ "issue" AND project = DEMO' },
    { restricted: 'withhold' },
  ])
    asking.push(await site.endpoint({ eventTypes, options }));
  await site.endpoint({ eventTypes, answer: 410, description: 'Gone' });
  const digests = await site.endpoint({ eventTypes: ['issue.deleted'] });
  await site.call('POST', '/schedule', {
    name: 'All',
    cron: '10 * * * *',
    jql: 'project = DEMO',
    endpointId: digests.id,
  });
  const source = await addSource(site);
  await sendFiller(site);
  const background = await startBackground(site);
  site.quota.remaining = 0;
  const reset = new Date(site.quota.resetsAt).toISOString();
  await site.emit(issueCreated(500, site.now()));
  const action = await source.act();
  await site.run(30 * MINUTE);

  expect([plain, digests, ...asking].map(({ requests }) => requests.length)).toEqual([1, 0, 0, 0, 0]);
  expect(mailOf(site)).toEqual([]);
  expect(action).toMatchObject({ status: 'queued', reason: expect.stringContaining(site.resetTime()) });
  expect(await background()).toEqual(allWaiting(expect.stringMatching(`quota is spent.* ${site.resetTime()}`)));
  expect(await site.health()).toMatchObject({
    jiraQuota: { state: 'spent', resetsAt: reset },
    warnings: [expect.stringContaining(`quota is spent until ${reset}`)],
  });
  await expect(sendFiller(site)).rejects.toThrow(`quota is spent until ${site.resetTime()}`);
  expect(await notesAs(site, DEVELOPER)('mayAdministerNotes', {})).toBe(false);
  const refused = await site.api('PATCH', '/settings', { alertRecipients: [DEVELOPER] });
  expect([refused.status, refused.body.detail]).toEqual([429, expect.stringContaining(site.resetTime())]);

  await site.runPastReset(5 * MINUTE);
  for (const hook of asking) expect(hook.bodies().map(({ data }) => data.issue.key)).toContain('DEMO-500');
  expect(digests.requests).toHaveLength(1);
  expect((await site.call('GET', `/inbound/action/${action.id}`)).status).toBe('completed');
  expect(subjectsOf(site).sort()).toEqual([
    '"Gone" is disabled',
    'A secure note is still waiting for you',
    'You have a secure note',
  ]);
  expect(await background()).toEqual(ALL_DONE);
  expect(await site.health()).toMatchObject({ warnings: [], givenUp: 0 });
});
