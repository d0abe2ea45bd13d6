import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { DAY, HOUR, range, startSite } from '../support/site';

test('an endpoint down for 24 hours of 1,000 events gets them all, having had under 300 requests, and delays no other', async () => {
  const site = await startSite();
  const down = await site.endpoint({ answer: 503, eventTypes: ['issue.*'] });
  const healthy = await site.endpoint({ eventTypes: ['issue.*'] });
  const { clock } = site.sandbox.platform;
  for (const number of range(1000))
    clock.after(number * 86_000, () => site.sandbox.events.trigger(issueCreated(number, site.now())));
  await site.run(DAY);
  expect(down.requests.length).toBeLessThan(300);
  expect(healthy.requests).toHaveLength(1000);
  expect(Math.max(...healthy.requests.map(({ at, json }) => at - Date.parse(json.timestamp)))).toBeLessThan(1000);

  down.answer = 200;
  await site.run(HOUR);
  expect(new Set(down.requests.filter(({ status }) => status === 200).map(({ id }) => id)).size).toBe(1000);
});
