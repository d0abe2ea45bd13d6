import { EventSource } from 'eventsource';
import { expect, onTestFinished, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { order, send } from '../../api/client';
import { DAY, MINUTE, range, seededRandom, startSite } from '../../support/site';

const post = (site, number, more) => site.api('POST', '/app/jira/msg', order(number, more));
const postAll = (site, numbers) =>
  site.call('POST', '/app/jira/msg/bulk', { messages: numbers.map((number) => order(number)) });
const numbers = (events) => events.map(({ payload }) => payload.number);

/** Gives the events since its last call. */
function reader(site, query = '') {
  let iterator = '';
  return async () => {
    const page = await site.call('GET', `/events?iterator=${iterator}&${query}`);
    iterator = page.iterator;
    return page.data;
  };
}

test('the eventsource package reads 1,000 concurrently written events across reconnects, with no gap or repeat', async () => {
  const site = await startSite({ frozenClock: false });
  const random = seededRandom(6);
  // Writers commit out of order, and two readers race to number what they find.
  site.intercept(({ kind, body }) => {
    if (body.includes('insert into messages')) return { delayBeforeMs: Math.floor(random() * 150) };
    return kind === 'sql' && body.includes('insert into `feed`') && random() < 0.2 ? { delayBeforeMs: 40 } : undefined;
  });
  const listen = () => {
    const seen = { numbers: [], connections: 0 };
    const source = new EventSource(`${site.apiUrl}/api/v1/events/stream?limit=100&wait=0&retry=0.05`, {
      fetch: (url, init) =>
        fetch(url, { ...init, headers: { ...init.headers, authorization: `Bearer ${site.apiKey}` } }),
    });
    onTestFinished(() => source.close());
    source.onopen = () => seen.connections++;
    return new Promise((resolve) => {
      source.onmessage = ({ data }) => {
        const event = JSON.parse(data);
        if (event.eventType !== 'order.last') return seen.numbers.push(event.payload.number);
        source.close();
        resolve(seen);
      };
    });
  };
  const listeners = [listen(), listen()];
  await Promise.all(
    range(10, 0).map(async (writer) => {
      for (const turn of range(4, 0)) await postAll(site, range(25, writer * 100 + turn * 25 + 1));
    }),
  );
  await post(site, 0, { eventType: 'order.last' });
  const [first, second] = await Promise.all(listeners);
  expect(first.numbers.toSorted((a, b) => a - b)).toEqual(range(1000));
  expect(second.numbers).toEqual(first.numbers);
  expect(first.connections).toBeGreaterThan(10);
});

test('a message that commits long after later ones were read is not missed', async () => {
  const site = await startSite();
  const next = reader(site);
  const stop = site.intercept(({ body }) =>
    body.includes('insert into messages') ? { commitAfterMs: 600_000 } : undefined,
  );
  await post(site, 1);
  stop();
  await site.run(5 * MINUTE);
  await post(site, 2);
  expect(numbers(await next())).toEqual([2]);
  await site.run(4 * MINUTE);
  expect(await next()).toEqual([]);
  await site.run(2 * MINUTE);
  expect([numbers(await next()), await next()]).toEqual([[1], []]);
});

test("a reader's numbering that times out and commits later neither doubles nor hides an event", async () => {
  const site = await startSite();
  const next = reader(site);
  await post(site, 1);
  const stop = site.intercept(({ body }) =>
    body.includes('insert into `feed`') ? { commitAfterMs: 5000 } : undefined,
  );
  expect(await send(site, 'GET', '/events/stream')).toMatchObject({
    status: 200,
    text: expect.stringMatching(/^:.*\nretry: 5000\n\n$/),
  });
  stop();
  await site.run(1);
  await post(site, 2);
  expect(numbers(await next())).toEqual([1, 2]);
  await site.run(10);
  await post(site, 3);
  expect(numbers(await next())).toEqual([3]);
});

test('a reader is not told that it is done while another has just numbered an event', async () => {
  const site = await startSite();
  await post(site, 1);
  const stop = site.intercept(({ body }) =>
    body.includes('left join `feed`') && stop() ? { delayBeforeMs: 500 } : undefined,
  );
  site.sandbox.runtime.latencyMs = { sql: 20 };
  expect((await Promise.all([reader(site)(), reader(site)()])).map(numbers)).toEqual([[1], [1]]);
});

test('events are filtered by type, time and application, and tests are left out', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(issueCreated(1, site.now()));
  await site.run(10);
  const between = new Date(site.now() - 1).toISOString();
  await post(site, 1);
  await site.call('POST', `${hook.path}/test`);
  await site.run(1);
  await site.call('POST', '/app/shop/msg', order(2, { eventType: 'cart.left', application: { name: 'Shop' } }));
  const types = async (query) => (await reader(site, query)()).map(({ eventType }) => eventType);
  expect(await types('')).toEqual(['issue.created', 'order.paid', 'cart.left']);
  expect(await types('event_types=issue.*&event_types=cart.left')).toEqual(['issue.created', 'cart.left']);
  expect(await types(`before=${between}`)).toEqual(['issue.created']);
  expect(await types(`after=${between}&app=jira`)).toEqual(['order.paid']);
  for (const cursor of ['4', 'x']) expect((await site.api('GET', `/events?iterator=${cursor}`)).status).toBe(422);
});

test('a stream waits for an event, and moves its id past what the filter leaves out', async () => {
  const site = await startSite();
  const stream = async (query, id = '') =>
    (await send(site, 'GET', `/events/stream?${query}`, { headers: { 'last-event-id': id } })).text;
  const stop = site.intercept(({ body }) =>
    body.includes('insert into messages') ? { commitAfterMs: 1500 } : undefined,
  );
  await post(site, 1);
  stop();
  expect(await stream('')).toMatch(/^id: 1\ndata: \{.*"number":1.*\}\n\n: heartbeat\nretry: 1000\n\n$/);
  await post(site, 2);
  expect(await stream('event_types=other', '1')).toBe('event: cursor\nid: 2\ndata: {}\n\n: heartbeat\nretry: 1000\n\n');
  await site.run(5);
  const before = { ...site.meters };
  expect(await stream('iterator=0', '2')).toBe(': heartbeat\nretry: 1000\n\n');
  const cost = (meter) => site.meters[meter] - before[meter];
  expect(['invocationMillis', 'sqlStatements', 'kvsReads'].map(cost)).toEqual([4000, 10, 1]);
});

test('positions count on after retention has emptied the log', async () => {
  const site = await startSite();
  const next = reader(site);
  await postAll(site, range(3));
  await next();
  await site.run(61 * MINUTE);
  site.sandbox.platform.clock.offsetMs += 32 * DAY * 1000;
  await site.run(61 * MINUTE);
  expect(await site.sql('SELECT message_id FROM feed')).toHaveLength(1);
  await post(site, 4);
  expect(await next()).toMatchObject([{ cursor: '4', payload: { number: 4 } }]);
});
