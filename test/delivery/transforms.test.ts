import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';

test('an expression is checked when it is saved, and the error gives the position', async () => {
  const site = await startSite();
  const save = (options) => site.api('POST', '/app/jira/endpoint', { url: 'https://example.com', options });
  expect(await save({ transform: '{"a": data.]' })).toMatchObject({
    status: 422,
    body: { detail: [{ loc: ['body', 'options', 'transform'], msg: expect.stringContaining('position 12') }] },
  });
  expect((await save({ condition: `${'('.repeat(4999)}1${')'.repeat(4999)}` })).body.detail[0].msg).toContain(
    'nested too deeply',
  );
  expect((await save({ transform: '1'.repeat(10_001) })).body.detail[0].msg).toContain('at most 10000');
});

test('a transform that gives nothing is logged as skipped, with no request', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: 'data.noSuchField' } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
  expect(await hook.attempts()).toMatchObject([{ statusText: 'canceled', cause: expect.stringContaining('Skipped') }]);
});

test.each([
  ['an error', '$number("x")', 'Unable to cast'],
  ['a function', 'function($x) { $x }', 'holds a function'],
  ['a built-in inside an object', '{"a": $sum}', 'holds a function'],
  ['division by zero', '{"a": 1 / 0}', 'out of range'],
  ['$eval', '$eval("1")', 'turned off'],
  ['endless tail recursion', '($f := function($x) { $f($x) }; $f(1))', 'longer than the limit'],
  ['endless recursion', '($f := function($x) { 1 + $f($x) }; $f(1))', /recursed too deeply|longer than the limit/],
  ['a huge range', '[1..9999999]', 'more than 100000 items'],
  ['many large ranges', '[1..9000].{"a": [1..90000]}', /too much memory|longer than the limit/],
  ['huge padding', '$pad("", 1e7, "abcdefghij")', 'text longer than'],
  ['doubling text', '$length($reduce([1..27], function($a, $b) { $a & $a }, "x"))', 'text longer than'],
  ['a huge join', '($s := $pad("", 100000); $join([1..4000].$s))', 'text longer than'],
  ['a huge replacement', '($s := $pad("", 20000, "a"); $replace($s, "a", $s))', 'text longer than'],
  [
    'a folded object',
    '$reduce([1..30], function($a, $b) { {"l": $a, "r": $a} }, 1)',
    /text longer than|longer than the limit/,
  ],
  ['a backtracking pattern', `$match("${'a'.repeat(40)}!", /^(a+)+$/)`, 'longer than the limit'],
  ['a large result', '$pad("", 500000)', 'larger than the limit'],
])(
  'a transform with %s fails with the cause, spares other endpoints, and is replayable once mended',
  async (_name, transform, cause) => {
    const site = await startSite();
    const broken = await site.endpoint({ options: { transform } });
    const sound = await site.endpoint({ eventTypes: ['issue.*'], options: { transform: 'data.issue.key' } });
    await site.emit(issueCreated(1, site.now()));
    await site.run(MINUTE);
    expect(sound.bodies()).toEqual(['DEMO-1']);
    expect(await broken.attempts()).toMatchObject([{ status: 2, cause: expect.stringMatching(cause) }]);
    expect(broken.requests).toEqual([]);

    await site.call('PATCH', broken.path, { options: { transform: '{"mended": type}' } });
    await broken.recover();
    await site.run(MINUTE);
    expect(broken.bodies()).toEqual([{ mended: 'issue.created' }]);
  },
);

test('a condition that fails stands in the log as failed, and nothing is sent unfiltered', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { condition: 'data.issue.key > 3' } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  await hook.recover();
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
  expect((await hook.attempts()).map(({ cause }) => cause)).toEqual(
    Array(2).fill(expect.stringMatching(/^The condition failed: .*position/)),
  );
});

test('grouping 1,000 items passes', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: 'items{team: $sum(points)}' } });
  await site.call('POST', '/app/jira/msg', {
    eventType: 'report',
    payload: { items: range(1000).map((n) => ({ team: `t${n % 2}`, points: n })) },
  });
  await site.run();
  expect(hook.bodies()).toEqual([{ t0: 250_500, t1: 250_000 }]);
});

test('a delivery that kills its worker every time ends as failed, and its neighbours are delivered', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: 'data.issue.key' } });
  site.intercept(({ kind, body }) =>
    kind === 'sql' && body.includes('`prepared` = ') && body.includes('DEMO-2') ? { kill: 'before' } : undefined,
  );
  await site.emit(range(3).map((number) => issueCreated(number, site.now())));
  await site.run(60 * MINUTE);
  expect([...new Set(hook.bodies())].sort()).toEqual(['DEMO-1', 'DEMO-3']);
  expect((await hook.attempts()).filter(({ cause }) => cause?.includes('6 times in a row'))).toHaveLength(1);
});
