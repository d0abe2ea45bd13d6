import { expect, test } from 'vitest';
import { issueCreated, issueDeleted, issueEdited } from '../../sandbox/jira/sample-events';
import { seedJira } from '../support/seed-jira';
import { keysSentTo } from '../support/shaping';
import { MINUTE, range, startSite } from '../support/site';

const HIGH = { priority: { id: '2', name: 'High' } };
const keys = (numbers) => numbers.map((number) => `DEMO-${number}`).sort();

test('200 issues that wait on a JQL filter are all delivered before search has indexed them', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { jql: 'priority = High' } });
  const throttled = { fail: 'before', status: 429, headers: { 'retry-after': '8' } };
  const mend = site.intercept(({ kind }) => (kind === 'jira' ? throttled : undefined));
  await site.emit(range(200).map((number) => issueCreated(number, site.now(), HIGH)));
  await site.run(1);
  mend();
  const before = site.meters.jiraRequests;
  await site.run(15);
  expect(keysSentTo(hook).sort()).toEqual(keys(range(200)));
  expect(site.sandbox.jira.index.snapshot().size).toBeLessThan(150);
  expect(site.meters.jiraRequests - before).toBeLessThan(20);
});

test('JQL judges an issue as it stands, beside a deleted one, whatever the shape of the query', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now() - 3_600_000, HIGH), issueCreated(2, site.now() - 3_600_000));
  const watching = (jql) =>
    site.endpoint({ eventTypes: ['issue.created', 'issue.updated'], options: { jql, coalesce: null } });
  const high = await watching('summary ~ "order by" OR priority = High order\nBY created DESC');
  const all = await watching('ORDER BY key');
  const changed = (number, toName) => ({
    ...issueEdited(number, site.now(), number),
    changelog: { id: String(number), items: [{ fieldId: 'priority', toString: toName }] },
  });
  await site.emit(
    changed(1, 'Low'),
    changed(2, 'High'),
    issueCreated(3, site.now(), HIGH),
    issueDeleted(3, site.now()),
  );
  await site.run(MINUTE);
  expect([keysSentTo(high), keysSentTo(all).sort()]).toEqual([['DEMO-2'], keys([1, 2, 3])]);
  expect(await high.attempts()).toHaveLength(1);
});

test('an unreadable issue delays no other, ends with a cause, and can be replayed', async () => {
  const site = await startSite();
  const hooks = [];
  for (const options of [
    { jql: 'priority = Medium' },
    { fields: ['priority'] },
    { fields: ['priority'], condition: 'true' },
    { format: 'jira' },
  ])
    hooks.push(await site.endpoint({ eventTypes: ['issue.created'], options }));
  const sent = () =>
    hooks.map((hook) =>
      hook
        .bodies()
        .map((body) => (body.data ?? body).issue.key)
        .sort(),
    );
  const { unreadableIssues } = site.sandbox.jira;
  unreadableIssues.add('10001').add('10002');
  await site.emit(range(4).map((number) => issueCreated(number, site.now())));
  await site.run(3);
  expect(sent()).toEqual(Array(4).fill(keys([3, 4])));

  unreadableIssues.delete('10002');
  await site.run(40 * MINUTE);
  expect(sent()).toEqual(Array(4).fill(keys([2, 3, 4])));
  for (const hook of hooks)
    expect((await hook.attempts()).flatMap(({ cause }) => cause ?? [])).toEqual([
      expect.stringMatching(/^Could not .* Jira could not read an issue: 10001: The issue could not be read/),
    ]);

  unreadableIssues.clear();
  for (const hook of hooks) await hook.recover();
  await site.run(MINUTE);
  expect(sent()).toEqual(Array(4).fill(keys(range(4))));
});

test('a batch goes out at once with an unreadable issue marked', async () => {
  const site = await startSite();
  const transform =
    'data.events.data.{"key": issue.key, "size": $length(issue.fields.description), "error": fieldsError}';
  const hook = await site.endpoint({
    options: { fields: ['description'], batch: { maxEvents: 4, maxSeconds: 1 }, transform },
  });
  const events = range(4).map((number) => issueCreated(number, site.now()));
  await seedJira(
    site,
    range(4).map((number) => issueCreated(number, site.now(), { description: 'x'.repeat(100) })),
  );
  site.sandbox.jira.unreadableIssues.add('10002');
  await site.emit(events);
  await site.run(4);
  expect(hook.bodies()[0].sort((a, b) => a.key.localeCompare(b.key))).toEqual([
    { key: 'DEMO-1', size: 100 },
    { key: 'DEMO-2', error: expect.stringContaining('could not be read') },
    { key: 'DEMO-3', size: 100 },
    { key: 'DEMO-4', size: 100 },
  ]);
});

test('issues that one answer of Jira has no room for are fetched at once', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: { fields: ['description'], transform: '{"size": $length(data.issue.fields.description)}' },
  });
  const description = 'x'.repeat(300_000);
  await seedJira(
    site,
    range(6).map((number) => issueCreated(number, site.now(), { description })),
  );
  await site.emit(range(6).map((number) => issueCreated(number, site.now())));
  await site.run(3);
  expect(hook.bodies()).toEqual(Array(6).fill({ size: 300_000 }));
});

test('an account id that Jira would refuse fails no delivery in the Jira format', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { format: 'jira' } });
  const reporter = { accountId: 'x'.repeat(129) };
  await site.emit(issueCreated(1, site.now()), {
    ...issueCreated(2, site.now(), { reporter }),
    atlassianId: reporter.accountId,
  });
  await site.run(3);
  expect(hook.requests).toHaveLength(2);
});
