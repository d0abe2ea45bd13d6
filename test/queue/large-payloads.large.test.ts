import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { MINUTE, range, startSite } from '../support/site';

const MIB = 1024 * 1024;

test.each([
  [60, 370_000],
  [1000, 8000],
])('%i transformed messages of %i bytes all arrive, and no write touches more than 12 MiB', async (count, bytes) => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: '{"number": number, "copy": text}' } });
  // With the queue down, they all wait for one pass.
  const mend = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  const together = Math.min(250, Math.floor(3_000_000 / bytes));
  for (let first = 1; first <= count; first += together) {
    const messages = range(Math.min(together, count - first + 1), first).map((number) => ({
      eventType: 'order.placed',
      payload: { number, text: randomBytes(bytes / 2).toString('hex') },
    }));
    await site.call('POST', '/app/jira/msg/bulk', { messages });
  }
  mend();
  await site.run(7 * MINUTE);
  expect(
    hook
      .bodies()
      .map(({ number }) => number)
      .sort((a, b) => a - b),
  ).toEqual(range(count));
  expect(site.meters.sqlLargestWriteBytes).toBeGreaterThan(MIB);
  expect(site.meters.sqlLargestWriteBytes).toBeLessThanOrEqual(12 * MIB);
  expect(site.meters.sqlTooMuch).toBe(0);
});
