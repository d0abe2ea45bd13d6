import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { issueCreated, productEvent, sampleIssue } from '../../../sandbox/jira/sample-events';
import { accountIdsIn } from '../../../src/features/upkeep/personal-data/account-ids';
import { idRemover, withoutDetails } from '../../../src/features/upkeep/personal-data/scrub';
import { tablesOf } from '../../support/database';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { DAY, HOUR, MINUTE, range, startSite } from '../../support/site';
import { sendFiller, startSiteWithIssue } from '../notes/support';
import { post, skip, withoutSweeps } from './support';

const idOf = (n) => `557058:${String(n).padStart(8, '0')}-aaaa-bbbb-cccc-dddddddddddd`;
const OLD_STYLE = '5b10ac8d82e05b22cc7d4ef5';
const person = (accountId, displayName) => ({ accountId, displayName, emailAddress: `${displayName}@example.com` });
const reportedIds = (site) => site.sandbox.atlassian.reports.flatMap(({ accountIds }) => accountIds);

async function everythingStored(site) {
  const tables = (await tablesOf(site.database)).filter((table) => table !== 'sandbox_ledger');
  const rows = [];
  for (const table of tables) rows.push(await site.sql(`SELECT * FROM ${table}`));
  return JSON.stringify([rows, site.sandbox.kvs.stored.all()]);
}

function assigned(site, from, to) {
  const item = { field: 'assignee', fieldId: 'assignee', from: from.accountId, fromString: from.displayName };
  return productEvent('avi:jira:assigned:issue', site.now(), {
    issue: sampleIssue(1, site.now(), { assignee: to }),
    changelog: { id: '1', items: [{ ...item, to: to.accountId, toString: to.displayName }] },
  });
}

test("ids are found by their place in the site's own data, and elsewhere only by their form", () => {
  const text = JSON.stringify({
    atlassianId: 'actor-id',
    mentionedAccountIds: ['mentioned-id', 'unknown'],
    user: { accountId: OLD_STYLE },
    items: [
      { fieldId: 'assignee', from: 'former-id', to: null },
      { fieldId: 'status', from: '1000000' },
    ],
    body: [{ type: 'mention', attrs: { id: 'adf-id' } }, `see [~accountid:wiki-id] and ${idOf(1)}`],
  });
  expect(accountIdsIn(text, true).sort()).toEqual(
    [idOf(1), OLD_STYLE, 'actor-id', 'adf-id', 'former-id', 'mentioned-id', 'wiki-id'].sort(),
  );
  expect(accountIdsIn(text, false).sort()).toEqual([idOf(1), 'wiki-id']);
  expect(accountIdsIn(`${'['.repeat(50_000)}{"accountId":"deep-id"}${']'.repeat(50_000)}`, true)).toEqual(['deep-id']);
});

test('scrubbing keeps large numbers, other people, and the bytes of a text that names nobody', () => {
  const text = `{"n":12345678901234567890,"a":{"accountId":"gone-id","name":"A"},"b":{"accountId":"gone-id2","name":"B"}}`;
  expect(idRemover(['gone-id'])(withoutDetails(text, new Set(['gone-id'])))).toBe(
    text.replace('"gone-id","name":"A"', '"unknown","name":null'),
  );
  expect(withoutDetails('{ "z": 1.0 }', new Set(['gone-id']))).toBe('{ "z": 1.0 }');
  expect(idRemover([idOf(1)])(`/user?accountId=${encodeURIComponent(idOf(1))}`)).toBe('/user?accountId=unknown');
});

test('each stored account is reported once a cycle, 90 at a time, until nothing names it', async () => {
  const site = withoutSweeps(await startSite());
  await site.endpoint({
    answer: { status: 200, body: `Handled by ${idOf(500)}` },
    options: { transform: `{"by": "${idOf(501)}"}` },
  });
  await site.emit(issueCreated(1, site.now(), { watchers: range(200).map((n) => ({ accountId: idOf(n) })) }));
  await post(site, { accountId: 'customer-4711' });
  await site.run(DAY + HOUR);
  const expected = [...[...range(200), 500, 501].map(idOf), DEVELOPER];
  const { reports } = site.sandbox.atlassian;
  expect(reportedIds(site)).toEqual(expect.arrayContaining(expected));
  expect(reportedIds(site)).not.toContain('customer-4711');
  const firstCycle = reportedIds(site);
  expect(new Set(firstCycle).size).toBe(firstCycle.length);
  expect(reports).toHaveLength(3);

  await skip(site, 6 * DAY);
  await site.run(DAY + HOUR);
  expect(reportedIds(site)).toEqual([...firstCycle, ...firstCycle]);
  expect((reports[3].at - reports[2].at) / 1000).toBeGreaterThanOrEqual(7 * DAY);

  await site.call('PATCH', '/settings', { retentionDays: 1 });
  await skip(site, 6 * DAY);
  await site.run(DAY + 2 * HOUR);
  expect(reports).toHaveLength(6);
  expect((await site.call('GET', '/queue-health')).personalData.lastReport.reported).toBe(0);
});

test('a closed account that only a fetched field brought into a body is reported and erased', async () => {
  const site = withoutSweeps(await startSite());
  const hook = await site.endpoint({ options: { fields: ['customfield_10050'] } });
  await seedJira(site, issueCreated(1, site.now(), { customfield_10050: person(OLD_STYLE, 'Closed-Name') }));
  await site.emit(issueCreated(1, site.now()));
  site.sandbox.atlassian.accountChanges.set(OLD_STYLE, 'closed');
  await site.run(HOUR);
  expect(hook.requests[0].body).toContain('Closed-Name');
  expect(JSON.stringify(await site.sql('SELECT payload FROM messages'))).not.toContain(OLD_STYLE);
  await site.run(DAY);
  expect(reportedIds(site)).toContain(OLD_STYLE);
  const stored = await everythingStored(site);
  for (const trace of [OLD_STYLE, 'Closed-Name']) expect(stored).not.toContain(trace);
});

test('a closed account is erased from payloads, bodies and responses, and what is pending is still sent', async () => {
  const site = withoutSweeps(await startSite());
  const [gone, staying] = [person(OLD_STYLE, 'Closed-Name'), person(idOf(2), 'Staying-Name')];
  await site.endpoint({ answer: ({ body }) => ({ status: 200, body }), options: { transform: 'data.changelog' } });
  const late = await site.endpoint({ options: { delaySeconds: DAY + 2 * HOUR } });
  await site.emit(assigned(site, gone, staying), issueCreated(2, site.now(), { reporter: gone }));
  site.sandbox.atlassian.accountChanges.set(gone.accountId, 'closed');
  await site.run(HOUR);
  expect(await everythingStored(site)).toContain('Closed-Name');
  await site.run(DAY);
  const stored = await everythingStored(site);
  for (const trace of [gone.accountId, 'Closed-Name']) expect(stored).not.toContain(trace);
  expect(stored).toContain('Staying-Name');
  expect((await site.call('GET', '/queue-health')).personalData).toMatchObject({
    isErasing: false,
    lastReport: { closed: 1 },
  });

  site.sandbox.scheduler.runsOf = () => 1;
  await site.run(2 * HOUR);
  expect(late.bodies().find(({ type }) => type === 'issue.assigned').data.changelog.items).toMatchObject([
    { from: 'unknown', fromString: null, to: staying.accountId, toString: 'Staying-Name' },
  ]);
});

test('an updated account keeps its id and loses its stale details, except in what is still to be sent', async () => {
  const site = withoutSweeps(await startSite());
  await site.endpoint({ eventTypes: ['issue.assigned'], options: { delaySeconds: 2 * DAY } });
  await site.emit(issueCreated(1, site.now(), { reporter: person(idOf(1), 'Logged-Name') }));
  await site.emit(assigned(site, person(idOf(2), 'Other'), person(idOf(1), 'Pending-Name')));
  site.sandbox.atlassian.accountChanges.set(idOf(1), 'updated');
  await site.run(DAY + HOUR);
  const [{ payload }] = await site.sql("SELECT payload FROM messages WHERE type = 'issue.created'");
  expect(JSON.parse(payload).data.issue.fields.reporter).toEqual({
    accountId: idOf(1),
    displayName: null,
    emailAddress: null,
  });
  expect(await everythingStored(site)).toContain('Pending-Name');
});

test('a report that Atlassian turns away is made an hour later, and one malformed id stops no other', async () => {
  const site = withoutSweeps(await startSite());
  await site.emit(issueCreated(1, site.now(), { watchers: range(20).map((n) => ({ accountId: idOf(n) })) }));
  site.sandbox.atlassian.malformedIds.add(idOf(7));
  const stop = site.intercept(({ path }) =>
    path.includes('report-accounts') ? { fail: 'before', status: 429 } : undefined,
  );
  await site.run(DAY + HOUR);
  expect((await site.call('GET', '/queue-health')).upkeepFaults).toEqual([
    { chore: 'personal data reporting', cause: 'Atlassian answered 429.' },
  ]);
  stop();
  await site.run(HOUR);
  expect(reportedIds(site).filter((id) => id.includes(':'))).toEqual(
    range(20)
      .filter((n) => n !== 7)
      .map(idOf),
  );
  expect((await site.call('GET', '/queue-health')).personalData.lastReport.refused).toBe(1);
});

test('an erasure that is killed at any write is finished later', async () => {
  await withEachKill(
    async (site) => {
      withoutSweeps(site);
      await site.emit(issueCreated(1, site.now(), { reporter: { accountId: idOf(1) } }));
      site.sandbox.atlassian.accountChanges.set(idOf(1), 'closed');
      await site.run(6 * MINUTE);
      await skip(site, DAY);
      return async () => {
        await site.run(12 * HOUR);
        expect(await everythingStored(site)).not.toContain(idOf(1));
      };
    },
    ({ body }) => /update `accounts`|update `messages` set `payload`/.test(body),
  );
});

test("other features' accounts are reported and erased too", async () => {
  const site = withoutSweeps(await startSiteWithIssue());
  await sendFiller(site, { from: DEVELOPER, to: SUPPORT, lifetime: '7d' });
  const hook = await site.endpoint({
    eventTypes: ['sprint.*'],
    options: { ignoreActors: ['ignored-person', DEVELOPER] },
  });
  site.sandbox.atlassian.accountChanges.set('ignored-person', 'closed');
  await site.run(MINUTE);
  // Leaves the note as the only place that names its recipient.
  await site.sql('DELETE FROM messages');
  site.sandbox.atlassian.accountChanges.set(SUPPORT, 'closed');
  await site.run(DAY + HOUR);
  expect(reportedIds(site)).toContain(SUPPORT);
  expect(await everythingStored(site)).not.toContain(SUPPORT);
  expect((await site.call('GET', hook.path)).options.ignoreActors).toEqual([DEVELOPER]);
});
