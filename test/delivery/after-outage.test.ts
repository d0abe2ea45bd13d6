import { expect, test } from 'vitest';
import { issueCommented, issueCreated } from '../../sandbox/jira/sample-events';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const accepted = (hook) => hook.requests.filter(({ status }) => status === 200);

test("a success after an outage brings the waiting retries forward, at the ramp's pace and in order", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: 503, options: { ordered: true } });
  await site.emit(range(10).map((number) => issueCreated(number, site.now())));
  await site.run(MINUTE);
  await site.emit(issueCommented(1, site.now(), 'Next in line'));
  await site.run(3.5 * HOUR);
  hook.answer = 200;
  await site.emit(issueCreated(11, site.now()));
  await site.run(MINUTE);
  const [first, ...rest] = accepted(hook);
  expect(rest).toHaveLength(11);
  expect(rest.filter(({ json }) => json.data.issue.key === 'DEMO-1').map(({ json }) => json.type)).toEqual([
    'issue.created',
    'comment.created',
  ]);
  expect(rest.filter(({ at }) => at < first.at + 2000).length).toBeLessThanOrEqual(4);
  expect((await hook.attempts()).filter(({ triggerType }) => triggerType !== 0)).toEqual([]);
});

test("payloads that are always refused do not lose their retries to their neighbours' successes", async () => {
  const site = await startSite();
  await site.endpoint({ answer: ({ json }) => (json.data.issue.key.length === 6 ? 500 : 200) });
  await site.emit(range(3).map((number) => issueCreated(number, site.now())));
  for (const number of range(12, 10)) {
    await site.run(3 * MINUTE);
    await site.emit(issueCreated(number, site.now()));
  }
  await site.run(MINUTE);
  expect(await site.sql("select failures from deliveries where state <> 'succeeded'")).toEqual(
    Array(3).fill({ failures: expect.toBeOneOf([3, 4]) }),
  );
});
