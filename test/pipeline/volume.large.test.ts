import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';

const keysOf = (hook) => hook.bodies().map(({ data }) => data.issue.key);

test('2,000 events in the same instant, which also overrun the SQL rate, all arrive once', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(range(2000).map((number) => issueCreated(number, site.now())));
  await site.run(3 * MINUTE);
  expect(hook.requests).toHaveLength(2000);
  expect(new Set(keysOf(hook)).size).toBe(2000);
});

test('recovering 5,000 deliveries resumes with no gap when it is cut off midway', async () => {
  const site = await startSite({ enforcesRates: false });
  const hook = await site.endpoint({ disabled: true });
  for (const thousand of range(5, 0)) {
    const stop = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
    await site.emit(range(1000, thousand * 1000).map((number) => issueCreated(number, site.now())));
    stop();
  }
  await site.run(6 * MINUTE);
  await site.call('PATCH', hook.path, { disabled: false });
  let pages = 0;
  site.intercept(({ body }) =>
    body.includes('update `jobs` set `status`') && ++pages === 3 ? { kill: 'before' } : undefined,
  );
  await hook.recover();
  await site.run(10 * MINUTE);
  expect(pages).toBeGreaterThan(3);
  expect(new Set(keysOf(hook)).size).toBe(5000);
});
