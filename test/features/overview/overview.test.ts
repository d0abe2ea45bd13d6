import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { seedAttempts, startAdminSite } from '../../admin/support';
import { HOUR, MINUTE, range } from '../../support/site';

const HOUR_MS = 3_600_000;
const eventTypes = ['issue.*'];

test('the figures are the same before and after the attempts are counted into tallies', async () => {
  const site = await startAdminSite();
  await site.endpoint({ eventTypes, description: 'good' });
  await site.run(1);
  await site.endpoint({ eventTypes, description: 'gone', answer: 404, options: { retrySeconds: [] } });
  await site.run(1);
  await site.endpoint({ eventTypes, description: 'down', answer: 503, options: { retrySeconds: [7200] } });
  await site.emit(range(3).map((number) => issueCreated(number, site.now())));
  const expected = {
    ...{ delivered: 3, failed: 3, waiting: 3, countedUntil: null },
    endpoints: [
      { name: 'good', condition: 'healthy', tally: { succeeded: 3, failed: 0 } },
      { name: 'gone', condition: 'failing', tally: { succeeded: 0, failed: 3 } },
      { name: 'down', condition: 'failing', tally: { succeeded: 0, failed: 3 } },
    ],
  };
  for (const seconds of [MINUTE, 15 * MINUTE, 15 * MINUTE]) {
    await site.run(seconds);
    expect(await site.admin('getOverview', { hours: 24 })).toMatchObject(expected);
  }
  await site.sql('DELETE FROM attempts');
  expect(await site.admin('getOverview', { hours: 24 })).toMatchObject(expected);
});

test('admins who look at once, or whose look is cut off, count nothing twice', async () => {
  const site = await startAdminSite();
  const { id } = await site.endpoint();
  await seedAttempts(site, id, 25_000, site.now() - 30 * HOUR_MS, 4000);
  const stop = site.intercept(({ body }) => (body.includes('insert into `tallies`') ? { kill: 'after' } : undefined));
  await expect(site.ask('getOverview', { hours: 48 })).rejects.toThrow('Killed');
  stop();
  for (const { delivered, endpoints, hours } of await Promise.all(
    range(3).map(() => site.admin('getOverview', { hours: 48 })),
  )) {
    expect(delivered).toBe(22_500);
    expect(endpoints[0].tally).toEqual({
      succeeded: 22_500,
      failed: 2500,
      answered: 25_000,
      answerMs: 4_750_000,
      slowestMs: 1000,
    });
    expect(hours[5]).toMatchObject({ succeeded: 810, failed: 90 });
  }
  const day = await site.admin('getOverview', { hours: 24 });
  const [{ total }] = await site.sql(
    `SELECT COUNT(*) total FROM attempts WHERE outcome = 'succeeded' AND started_at >= ${day.since}`,
  );
  expect(day.delivered).toBe(Number(total));
});

test('dismissing the failures of one endpoint leaves its retries and the others alone, and each can still be sent', async () => {
  const site = await startAdminSite();
  const settings = { answer: 500, eventTypes: ['issue.*'], options: { retrySeconds: [] } };
  const [hook, other] = [await site.endpoint(settings), await site.endpoint(settings)];
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  await site.call('PATCH', hook.path, { options: { retrySeconds: [HOUR] } });
  await site.emit(issueCreated(2, site.now()));
  await site.run(MINUTE);
  expect(await site.admin('dismissFailed', { id: hook.id })).toEqual({ isDone: true });
  const { endpoints } = await site.admin('getOverview', { hours: 24 });
  expect(Object.fromEntries(endpoints.map(({ id, undelivered }) => [id, undelivered]))).toMatchObject({
    [hook.id]: { failed: 0, retrying: 1 },
    [other.id]: { failed: 2 },
  });

  hook.answer = 200;
  const [dismissed] = (await site.admin('findDeliveries', { status: 'canceled' })).rows;
  await site.admin('replayDelivery', { id: dismissed.id });
  await site.run(MINUTE);
  // That success ends an outage, so the waiting retry follows it.
  const accepted = hook.requests.filter(({ status }) => status === 200);
  expect(accepted.map(({ json }) => json.data.issue.key)).toEqual(['DEMO-1', 'DEMO-2']);
});
