import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../../sandbox/jira/sample-events';
import { DAY, HOUR, MINUTE } from '../../support/site';
import { startOnReleasedData } from '../../upgrade/released';
import { iso, linesOf, startChecked } from './support';

test('what retention has removed is not taken for lost, even after the retention is made longer', async () => {
  const { site, hook, lose, check } = await startChecked();
  await site.call('PATCH', '/settings', { retentionDays: 1 });
  await site.emit(issueCreated(1, site.now()), issueEdited(1, site.now() + 1, 1));
  await site.run(DAY + 5 * HOUR);
  expect(await site.sql("SELECT id FROM messages WHERE source = 'jira'")).toEqual([]);
  await site.call('PATCH', '/settings', { retentionDays: 30 });
  hook.requests.length = 0;
  await lose(issueCommented(1, site.now() - DAY * 1000, 'Lost.'));
  await check();
  expect(linesOf(hook)).toEqual(['comment.created DEMO-1 recovered']);
});

test('events that version 0.1.0 stored are known to the check, and one that it lost is found', async () => {
  const { site, get } = await startOnReleasedData();
  const FORGE_NAMES = { 'issue.created': 'created', 'issue.updated': 'updated', 'comment.created': 'commented' };
  const rows = await site.sql("SELECT id, payload, occurred_at FROM messages WHERE source = 'jira'");
  const events = rows.flatMap(({ payload, occurred_at }) => {
    const { type, data } = JSON.parse(payload);
    return FORGE_NAMES[type]
      ? [{ ...data, eventType: `avi:jira:${FORGE_NAMES[type]}:issue`, timestamp: occurred_at }]
      : [];
  });
  await site.sandbox.lose([...events, issueCreated(900, site.now() - 1)]);
  await site.run(6 * MINUTE);
  const key = await site.sandbox.createApiKey('Checks');
  const answer = await fetch(`${site.apiUrl}/api/v1/catch-up`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}` },
    body: JSON.stringify({ since: iso(0) }),
  });
  const { id } = await answer.json();
  await site.run(6 * MINUTE);
  const { data } = await get(`/background-task/${id}`);
  expect(data.eventsChecked).toBeGreaterThan(3);
  const stored = new Set(events.map(({ issue }) => issue.key));
  // An issue that the fixture only edits was never reported as created, so that is rightly found.
  expect(
    data.lastFound.filter(({ type, issueKey }) => type !== 'issue.created' || !stored.has(issueKey)),
  ).toMatchObject([{ issueKey: 'DEMO-900' }]);
  const created = await site.sql(
    "SELECT issue_id FROM messages WHERE type = 'issue.created' GROUP BY issue_id HAVING COUNT(*) > 1",
  );
  expect(created).toEqual([]);
});
