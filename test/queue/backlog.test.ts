import { expect, test } from 'vitest';
import { MINUTE, range, startSite } from '../support/site';

const BACKLOG = 400;
const ANSWER_MS = 100;

/** An endpoint that has just been resumed with a backlog, and whose requests each take the same time. */
async function resumeWithBacklog(fields = {}) {
  const site = await startSite();
  const hook = await site.endpoint(fields);
  await site.call('POST', `${hook.path}/pause`);
  const messages = range(BACKLOG).map((number) => ({ eventType: 'order.placed', payload: { number } }));
  await site.call('POST', '/app/jira/msg/bulk', { messages });
  await site.run(2 * MINUTE);
  site.sandbox.runtime.latencyMs = { http: ANSWER_MS };
  await site.call('POST', `${hook.path}/resume`);
  const leased = async () => (await site.sql("select id from deliveries where state = 'sending'")).length;
  const runUntilClaimedAhead = async () => {
    for (let waited = 0; waited < 1000 && (await leased()) <= 100; waited += 10)
      await site.sandbox.platform.clock.advanceTo(site.now() + 10);
    expect(await leased()).toBeGreaterThan(100);
  };
  return { site, hook, runUntilClaimedAhead };
}

const distinct = (requests) => new Set(requests.map(({ id }) => id)).size;

test('a responsive endpoint has deliveries claimed ahead, and still gets at most 50 requests at once', async () => {
  const { site, hook, runUntilClaimedAhead } = await resumeWithBacklog();
  await runUntilClaimedAhead();
  await site.run(5);
  const times = hook.requests.map(({ at }) => at);
  expect([times.length, distinct(hook.requests)]).toEqual([BACKLOG, BACKLOG]);
  expect(Math.min(...times.slice(50).map((at, index) => at - times[index]))).toBeGreaterThanOrEqual(ANSWER_MS);
});

test('deliveries claimed ahead go back with no attempt used when the endpoint begins to fail', async () => {
  const { site, hook, runUntilClaimedAhead } = await resumeWithBacklog({ options: { retrySeconds: [] } });
  await runUntilClaimedAhead();
  const before = hook.requests.length;
  hook.answer = () => (hook.requests.length === before + 1 ? 500 : 200);
  const rounds = [];
  site.observe(({ kind, body }) => {
    if (kind === 'sql' && body.includes('update `deliveries` set `state`')) rounds.push(hook.requests.length - before);
  });
  await site.run(5);
  expect(rounds[0]).toBeLessThan(100);
  expect([hook.requests.length, distinct(hook.requests)]).toEqual([BACKLOG, BACKLOG]);
  expect(await site.sql('select count(*) logged from attempts')).toEqual([{ logged: String(BACKLOG) }]);
});

test('deliveries claimed ahead are not sent to an address that has since been changed', async () => {
  const { site, hook, runUntilClaimedAhead } = await resumeWithBacklog();
  const moved = await site.receiver();
  await runUntilClaimedAhead();
  // From here the old address takes long enough for the worker to look up between rounds.
  site.sandbox.runtime.latencyMs = { http: 400 };
  const before = hook.requests.length;
  await site.call('PATCH', hook.path, { url: moved.url });
  await site.run(20);
  expect(hook.requests.length - before).toBeLessThanOrEqual(100);
  expect(hook.requests.length + moved.requests.length).toBe(BACKLOG);
  expect(distinct([...hook.requests, ...moved.requests])).toBe(BACKLOG);
});
