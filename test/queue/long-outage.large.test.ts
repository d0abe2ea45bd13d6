import { expect, test } from 'vitest';
import { withFewSweeps } from '../features/alerts/support';
import { DAY, MINUTE, startSite } from '../support/site';

test('an outage of days fails no job, and leaves no event unrouted', async () => {
  const site = withFewSweeps(await startSite());
  const hook = await site.endpoint({ answer: 500, options: { retrySeconds: [] } });
  const post = (number) => site.call('POST', '/app/jira/msg', { eventType: 'order.placed', payload: { number } });
  await post(1);
  await site.run(5);
  hook.answer = 200;
  const mends = ['update `deliveries` set `state` = if(', 'insert ignore into `deliveries`'].map((statement) =>
    site.intercept(({ body }) => (body.includes(statement) ? { fail: 'before' } : undefined)),
  );
  await hook.recover();
  await post(2);
  await site.run(2.5 * DAY);
  expect(await site.call('GET', '/queue-health')).toMatchObject({
    givenUp: 0,
    heldUp: [{ endpointId: null, count: 1 }],
  });
  for (const mend of mends) mend();
  await site.run(10 * MINUTE);
  expect(
    hook
      .bodies()
      .map(({ number }) => number)
      .sort(),
  ).toEqual([1, 1, 2]);
});
