import { expect, test } from 'vitest';
import { issueCommented, issueCreated } from '../../../sandbox/jira/sample-events';
import { HOUR, MINUTE, range } from '../../support/site';
import { isCommentRead, iso, linesOf, loseTalk, startChecked } from './support';

const refusal = (status) => ({ fail: 'before', status });
const keysOf = (hook) => [...new Set(hook.bodies().map(({ data }) => data.issue.key))].sort();

test.each([403, 500])(
  'an issue that always answers %i is set aside, named, and can be checked again',
  async (status) => {
    const { site, hook, check } = await startChecked();
    await loseTalk(site, 3, 21);
    const mend = site.intercept((call) => (isCommentRead(call, 10_001) ? refusal(status) : undefined));
    const { id } = await check();
    await site.run(30 * MINUTE);
    const task = await site.call('GET', `/background-task/${id}`);
    const items = [{ name: 'DEMO-1', cause: expect.stringContaining(String(status)) }];
    expect(task).toMatchObject({
      status: 'finished',
      data: { eventsFound: 44, error: null, setAside: { count: 1, items } },
    });
    expect(keysOf(hook)).toEqual(['DEMO-2', 'DEMO-3']);
    mend();
    const { since, until } = task.data.setAside;
    expect((await check({ since, until })).data).toMatchObject({ eventsFound: 22, setAside: null });
    expect(hook.requests).toHaveLength(66);
  },
);

test.each([
  ['refuses the whole app', 403, ({ kind }) => kind === 'jira'],
  ['is down', 503, ({ kind }) => kind === 'jira'],
  ['can search but gives no comments', 503, (call) => isCommentRead(call)],
])(
  'when Jira %s from the middle of a page, what was read is kept and nothing is set aside',
  async (_, status, isHit) => {
    const { site, hook, check } = await startChecked();
    await loseTalk(site, 3, 21);
    let hasBegun = false;
    const mend = site.intercept((call) => {
      hasBegun ||= isCommentRead(call, 10_002);
      return hasBegun && isHit(call) ? refusal(status) : undefined;
    });
    const { id } = await check();
    await site.run(HOUR);
    const read = () => site.call('GET', `/background-task/${id}`);
    expect(keysOf(hook)).toEqual(['DEMO-1']);
    expect((await read()).data).toMatchObject({ setAside: null, error: expect.stringContaining(String(status)) });
    mend();
    await site.run(10 * MINUTE);
    expect(await read()).toMatchObject({
      status: 'finished',
      data: { eventsFound: 66, eventsChecked: 66, setAside: null },
    });
  },
);

test('the hourly check goes past an issue that cannot be stored, and names it until its period is checked again', async () => {
  const { site, hook, lose, check } = await startChecked();
  await lose(range(3).map((number) => issueCreated(number, site.now())));
  await site.run(6 * MINUTE);
  const mend = site.intercept(({ body }) =>
    body.includes('insert into messages') && body.includes('DEMO-2') ? { fail: 'before', errno: 1366 } : undefined,
  );
  await site.call('PATCH', '/settings', { catchUp: true });
  await site.run(1.1 * HOUR);
  await lose(issueCommented(3, site.now(), 'Later'));
  await site.run(1.2 * HOUR);
  expect(linesOf(hook)).toHaveLength(3);
  const { setAside, error } = await site.call('GET', '/catch-up');
  expect({ setAside, error }).toMatchObject({ setAside: { count: 1, items: [{ name: 'DEMO-2' }] }, error: null });
  mend();
  await check({ since: iso(site.now() - 1000) });
  expect((await site.call('GET', '/catch-up')).setAside).toEqual(setAside);
  await check({ since: setAside.since, until: setAside.until });
  expect(linesOf(hook)).toContain('issue.created DEMO-2 recovered');
  expect((await site.call('GET', '/catch-up')).setAside).toBeNull();
});
