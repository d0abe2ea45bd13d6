import { expect, test } from 'vitest';
import { MINUTE, range, startSite } from '../support/site';
import { newApp, order, pagesOf } from './client';

test('lists of large payloads come in shorter pages, with nothing left out in either direction', async () => {
  const site = await startSite();
  const { endpointPath, endpointId } = await newApp(site, 'shop');
  // Quotes double on the way to SQL and again in the answer.
  const transformationsParams = { rawPayload: '"'.repeat(200_000) };
  for (const number of range(8)) await site.call('POST', '/app/shop/msg', order(number, { transformationsParams }));
  await site.run(1);
  const lists = [
    '/app/shop/msg?',
    `${endpointPath}/msg?`,
    '/events?',
    `/app/shop/attempt/endpoint/${endpointId}?with_msg=true`,
  ];
  for (const list of lists) {
    const pages = await pagesOf(site, list);
    const messages = pages.flat().map((item) => item.msg ?? item);
    expect(pages.length).toBeGreaterThan(1);
    expect(new Set(messages.map(({ id }) => id)).size).toBe(8);
    expect(messages.map(({ rawPayload }) => rawPayload.length)).toEqual(Array(8).fill(200_000));
  }
  const ids = (items) => items.map(({ id }) => id);
  const all = await site.call('GET', '/app/shop/msg?with_content=false');
  const back = await pagesOf(site, '/app/shop/msg?', `-${all.iterator}`, 'prevIterator');
  expect([back.length, ids(back.reverse().flat())]).toEqual([2, ids(all.data).slice(0, -1)]);
});

test('a backlog of events longer than one batch comes in the order that it was posted', async () => {
  const site = await startSite();
  for (const from of [1, 901, 1801]) {
    await site.call('POST', '/app/jira/msg/bulk', { messages: range(900, from).map((number) => order(number)) });
    await site.run(1);
  }
  await site.run(30 * MINUTE);
  const events = (await pagesOf(site, '/events?limit=1000')).flat();
  expect(events.map(({ payload }) => payload.number)).toEqual(range(2700));
});
