import { expect } from 'vitest';
import { MINUTE } from '../../support/site';

export const EVER = { since: new Date(0).toISOString() };

/** Counts, replays, and checks that the count, the task and the receivers agree. Gives what was received. */
export async function replay(site, hooks, path, filter = {}) {
  const before = hooks.map(({ requests }) => requests.length);
  const { count, isExact, until } = await site.call('POST', `${path}/count`, { ...EVER, ...filter });
  const { id } = await site.call('POST', path, { ...EVER, ...filter, until });
  await site.run(MINUTE);
  const received = hooks.flatMap(({ requests }, index) => requests.slice(before[index]));
  expect({ count, isExact }).toEqual({ count: received.length, isExact: true });
  expect(await site.call('GET', `/background-task/${id}`)).toMatchObject({
    status: 'finished',
    data: { total: count, messagesSent: count },
  });
  return received;
}

export const numbersOf = (requests) => requests.map(({ json }) => json.n).sort((a, b) => a - b);
