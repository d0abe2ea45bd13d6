import { expect, test } from 'vitest';
import { watchLeaders } from '../../bench/measures/leaders';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { range, startSite } from '../support/site';

test('a burst has one leader, even when its election runs into the next second', async () => {
  const site = await startSite();
  const { runtime, platform, events } = site.sandbox;
  runtime.latencyMs = { sql: 10, kvs: 10, queue: 10 };
  const leaders = new Set();
  runtime.interceptors.add(({ kind, body }) => {
    const hints = kind === 'kvs' && JSON.parse(body).value;
    if (hints?.leadsUntil > 0) leaders.add(hints.leader);
  });
  await site.run(5);
  for (const millisecond of [880, 900, 920]) {
    leaders.clear();
    const start = 1000 + millisecond - (site.now() % 1000);
    for (const number of range(15, 0))
      platform.clock.after(start + number * 10, () => events.trigger(issueCreated(millisecond + number, site.now())));
    await site.run(5);
    expect(leaders.size, `a burst that begins at ${millisecond} ms`).toBe(1);
  }
});

test('a leader keeps the lead through passes that slow calls make long', async () => {
  const site = await startSite();
  const hooks = [
    await site.endpoint(),
    await site.endpoint({ options: { restricted: 'withhold', condition: 'true' } }),
  ];
  const { runtime, platform, events, jira } = site.sandbox;
  Object.assign(runtime, { latencyMs: { sql: 280, kvs: 280, queue: 280, jira: 280, http: 100 }, firstCallMs: 850 });
  const leaders = watchLeaders(site);
  for (const number of range(300)) {
    const at = site.now() + number * 70;
    const event = number % 2 ? issueCreated(number, at) : issueEdited(number, at, 1);
    platform.clock.after(number * 70, () => jira.absorb(event).then(() => events.trigger(event)));
  }
  await site.run(60);
  expect(hooks.map(({ requests }) => requests.length)).toEqual([300, 300]);
  expect(leaders().atOnce).toBe(1);
});
