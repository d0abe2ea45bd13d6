import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { HOUR, MINUTE, range, shuffled, startSite } from '../support/site';

const textOf = ({ json }) => json.data.comment.body.content[0].content[0].text;
const accepted = (hook) => hook.requests.filter(({ status }) => status === 200);

test.each([60, 2 * HOUR])('delaySeconds %i holds the first attempt back for that long', async (delaySeconds) => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { delaySeconds } });
  await site.emit(issueCreated(1, site.now()), issueEdited(1, site.now(), 1));
  await site.run(delaySeconds - 1);
  expect(hook.requests).toEqual([]);
  await site.run(2);
  expect(hook.requests).toHaveLength(2);
});

test('a batch goes when it is full, and the rest when its time is up', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { batch: { maxEvents: 5, maxSeconds: 60 } } });
  await site.emit(shuffled(range(12).map((number) => issueCreated(number, site.now() + number))));
  await site.run(10);
  expect(hook.bodies().map(({ data }) => data.events.length)).toEqual([5, 5]);
  await site.run(55);
  expect(hook.bodies().map(({ type, data }) => [type, data.events.length])).toEqual([
    ['batch', 5],
    ['batch', 5],
    ['batch', 2],
  ]);
  expect(new Set(hook.bodies().flatMap(({ data }) => data.events.map((event) => event.data.issue.key))).size).toBe(12);
});

test('a batch holds coalesced windows whole, whichever platform call is killed', async () => {
  await withEachKill(
    async (site) => {
      const hook = await site.endpoint({ options: { batch: { maxEvents: 2, maxSeconds: 20 } } });
      return async () => {
        await site.emit(
          issueCreated(1, site.now()),
          issueEdited(2, site.now() + 1, 1),
          issueEdited(2, site.now() + 2, 2),
        );
        await site.run(6 * MINUTE);
        const events = [...new Map(hook.requests.map(({ id, json }) => [id, json])).values()].flatMap(
          ({ data }) => data.events,
        );
        expect(events.map(({ type, data }) => [type, data.coalesced?.count]).sort()).toEqual([
          ['issue.created', undefined],
          ['issue.updated', 2],
        ]);
      };
    },
    ({ kind, body }) => kind === 'sql' && body.includes('"update `deliveries`'),
  );
});

test("with ordered, a failure holds back that issue's later deliveries and no other issue's", async () => {
  const site = await startSite();
  let isBroken = true;
  const hook = await site.endpoint({
    options: { ordered: true, retrySeconds: [100] },
    answer: (request) => (isBroken && textOf(request) === 'a2' ? 500 : 200),
  });
  for (const step of range(3)) {
    await site.emit(issueCommented(1, site.now(), `a${step}`), issueCommented(2, site.now() + 1, `b${step}`));
    await site.run(2);
  }
  expect(accepted(hook).map(textOf).sort()).toEqual(['a1', 'b1', 'b2', 'b3']);
  isBroken = false;
  await site.run(3 * MINUTE);
  expect(hook.requests.map(textOf).filter((text) => text.startsWith('a'))).toEqual(['a1', 'a2', 'a2', 'a3']);
});

test('with ordered, waiting deliveries go one at a time, oldest first, and one that fails for good lets the next go', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: { ordered: true, retrySeconds: [], delaySeconds: 5 },
    answer: (request) => (textOf(request) === '3' ? 500 : 200),
  });
  site.sandbox.runtime.latencyMs = { http: 200 };
  await site.emit(shuffled(range(6).map((step) => issueCommented(1, site.now() + step, String(step)))));
  await site.run(MINUTE);
  expect(hook.requests.map(textOf)).toEqual(['1', '2', '3', '4', '5', '6']);
  expect(hook.requests.slice(1).every(({ at }, index) => at - hook.requests[index].at >= 200)).toBe(true);
});

test("with ordered, a paused endpoint's held deliveries are not read again for each event, and go in order", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ordered: true } });
  await site.call('POST', `${hook.path}/pause`);
  let releases = 0;
  site.observe(({ body }) => body.includes("state = 'held'") && releases++);
  for (const step of range(4)) {
    await site.emit(issueCommented(1, site.now(), `a${step}`), issueCommented(step, site.now() + 1, `b${step}`));
    await site.run(2);
  }
  expect(releases).toBeLessThanOrEqual(2);
  await site.call('POST', `${hook.path}/resume`);
  await site.run(5);
  const texts = hook.requests.map(textOf);
  expect(texts.filter((text) => text.startsWith('a'))).toEqual(['a1', 'a2', 'a3', 'a4']);
  expect(texts).toHaveLength(8);
});

test('with ordered, a comment waits for the window of the edits before it', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ordered: true } });
  await site.emit(issueEdited(1, site.now(), 1));
  await site.run(1);
  await site.emit(issueCommented(1, site.now(), 'Later'));
  await site.run(10);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['issue.updated', 'comment.created']);
});

test('throttleRate caps the requests in any one second, and slows no other endpoint', async () => {
  const site = await startSite();
  const [throttled, free] = [await site.endpoint({ throttleRate: 4 }), await site.endpoint()];
  await site.emit(range(24).map((number) => issueCreated(number, site.now())));
  await site.run(0);
  expect(free.requests).toHaveLength(24);
  await site.run(8);
  const times = throttled.requests.map(({ at }) => at);
  expect(times).toHaveLength(24);
  expect(Math.min(...times.slice(4).map((at, index) => at - times[index]))).toBeGreaterThanOrEqual(1000);
});
