import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { issueCreated, issueEdited, productEvent } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { DAY, HOUR, MINUTE, range, startSite } from '../../support/site';
import { notesAs, startSiteWithIssue } from '../notes/support';
import { countOf, logOf, post, skip, storedNumbers, withoutSweeps } from './support';

test('the log is kept for 30 days, or for the time that is set', async () => {
  const site = await startSite();
  await site.endpoint({ eventTypes: ['order.*'] });
  for (const n of [1, 2]) await post(site, { n });
  await site.emit(productEvent('avi:jira:created:issue', site.now(), { issue: {} }));
  await site.run(6 * MINUTE);
  await site.sql("UPDATE messages SET state = 'unprocessable' WHERE source = 'jira'");
  await skip(site, 29 * DAY);
  expect(await logOf(site)).toEqual([3, 2, 2]);
  await post(site, { n: 3 });
  await skip(site, 2 * DAY);
  expect(await storedNumbers(site)).toEqual([3]);
  expect(await logOf(site)).toEqual([1, 1, 1]);

  await site.call('PATCH', '/settings', { retentionDays: 1 });
  await skip(site, DAY);
  expect(await logOf(site)).toEqual([0, 0, 0]);
});

test('pending work outlives retention with all that it carries or replays, and is then delivered whole', async () => {
  const site = await startSite();
  await site.call('PATCH', '/settings', { retentionDays: 1 });
  const waiting = await site.endpoint({
    eventTypes: ['issue.updated'],
    options: { projects: ['DEMO'], condition: 'data.issue.key = "DEMO-1"' },
  });
  const replayed = await site.endpoint({ options: { condition: 'data.issue.key = "DEMO-2"' } });
  const setStatus = ({ id }, status) => site.sql(`UPDATE endpoints SET status = '${status}' WHERE id = '${id}'`);
  await setStatus(waiting, 'paused');
  await site.emit([1, 2].flatMap((issue) => range(3).map((edit) => issueEdited(issue, site.now() + edit, edit))));
  await site.emit(issueCreated(3, site.now()));
  await site.run(6 * MINUTE);
  await setStatus(replayed, 'paused');
  await site.call('POST', `${replayed.path}/bulk-replay`, { since: new Date(0).toISOString(), currentTransform: true });
  await site.run(MINUTE);
  await skip(site, 2 * DAY);
  expect(await countOf(site, 'messages')).toBe(6);

  for (const hook of [waiting, replayed]) await setStatus(hook, 'active');
  await site.run(6 * MINUTE);
  expect([...waiting.bodies(), ...replayed.bodies()].map(({ data }) => data.coalesced.count)).toEqual([3, 3, 3]);
  await skip(site, DAY);
  expect(await logOf(site)).toEqual([0, 0, 0]);
});

test('an old event that fails only now stays for a week, to be replayed', async () => {
  const site = await startSite();
  await site.endpoint({ answer: 500, options: { retrySeconds: [] } });
  await post(site, { n: 1 });
  await site.run(6 * MINUTE);
  await site.sql(`UPDATE messages SET received_at = received_at - ${40 * DAY * 1000} WHERE source = 'api'`);
  await skip(site, 6 * DAY);
  expect(await storedNumbers(site)).toEqual([1]);
  await skip(site, 2 * DAY);
  expect(await storedNumbers(site)).toEqual([]);
});

test('an event whose carrier has left the log can still be resent', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(range(2).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(6 * MINUTE);
  await site.sql(`UPDATE messages SET received_at = 1 WHERE id = '${hook.requests[0].id}'`);
  await skip(site, DAY);
  const [{ id }] = await site.sql('SELECT id FROM messages');
  await site.call('POST', `/app/jira/msg/${id}/endpoint/${hook.id}/resend`);
  await site.run(10);
  expect(hook.bodies().map(({ data }) => data.changelog.items.length)).toEqual([2, 1]);
});

test('a deleted endpoint loses leftover secrets within a day, and its row and ended jobs with the log', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await post(site, { n: 1 });
  const task = await hook.recover();
  await site.run(6 * MINUTE);
  const stop = site.intercept(({ path }) => (path.endsWith('secret/delete') ? { fail: 'before' } : undefined));
  await site.api('DELETE', hook.path);
  stop();
  const secrets = () => site.sandbox.kvs.stored.all().filter(({ space }) => space === 'secret');
  expect(secrets()).toHaveLength(1);
  await skip(site, DAY);
  expect(secrets()).toEqual([]);
  expect(await countOf(site, 'endpoints')).toBe(1);
  expect(await site.api('GET', `/background-task/${task.id}`)).toMatchObject({ status: 200 });
  await skip(site, 30 * DAY);
  expect(await countOf(site, 'endpoints')).toBe(0);
  expect(await site.api('GET', `/background-task/${task.id}`)).toMatchObject({ status: 404 });
});

test('retention that is killed at any delete strands nothing', async () => {
  await withEachKill(
    async (site) => {
      withoutSweeps(site);
      await site.endpoint();
      await post(site, { n: 1 });
      await site.run(6 * MINUTE);
      await site.sql('UPDATE messages SET received_at = 1');
      return async () => {
        await site.run(3 * HOUR + MINUTE);
        expect(await logOf(site)).toEqual([0, 0, 0]);
      };
    },
    ({ body }) => /"delete (from )?`(messages|deliveries|attempts)`/.test(body),
  );
});

test("other features' records go after the same time", async () => {
  const site = await startSiteWithIssue();
  await site.call('PATCH', '/settings', { retentionDays: 3 });
  await notesAs(site, DEVELOPER, 'DEMO-1')('startNote', { recipientId: SUPPORT, format: 1, parts: 1 });
  await skip(site, 2 * DAY);
  expect(await site.sql('SELECT state FROM notes')).toEqual([{ state: 'abandoned' }]);
  await skip(site, 2 * DAY);
  expect(await countOf(site, 'notes')).toBe(0);
});
