import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { inTurn } from '../support/receiver';
import { AWKWARD_SUMMARY } from '../support/shaping';
import { MINUTE, range, startSite } from '../support/site';

const SUMMARY = 'data.issue.fields.summary';
const queryOf = ({ path }) => Object.fromEntries(new URL(path, 'https://example.com').searchParams);

test('a summary with CR LF and any script stays text in a header and a query', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: { method: 'PUT', headers: { 'X-Summary': SUMMARY }, query: { s: SUMMARY } },
  });
  const summaries = [AWKWARD_SUMMARY, '語'.repeat(255), 'a&b=c#d+e'];
  await site.emit(summaries.map((summary, index) => issueCreated(index, site.now(), { summary })));
  await site.run(MINUTE);
  expect(hook.requests).toHaveLength(3);
  for (const request of hook.requests) {
    const { summary } = request.json.data.issue.fields;
    expect(request.method).toBe('PUT');
    expect(request.headers['x-evil']).toBeUndefined();
    expect(decodeURIComponent(request.headers['x-summary'])).toBe(summary);
    expect(queryOf(request)).toEqual({ s: summary });
  }
});

test('values of other kinds are JSON, missing ones are left out and long ones are cut', async () => {
  const site = await startSite();
  const hook = await site.receiver();
  const values = {
    n: '1 + 1',
    list: '["a"]',
    none: 'data.nothing',
    empty: 'null',
    long: '$pad("", 500, "🎉")',
    half: '"\\ud83c"',
  };
  await site.call('POST', '/app/jira/endpoint', {
    url: `${hook.url}?sig=a%20b~&n=0`,
    headers: { N: 'fixed', None: 'fixed' },
    options: { headers: values, query: { ...values, id: '$delivery.id' } },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  const [request] = hook.requests;
  expect(request.path).toMatch(/^\/hook\?sig=a%20b~&n=2&/);
  expect(queryOf(request)).toEqual({
    sig: 'a b~',
    n: '2',
    list: '["a"]',
    long: '🎉'.repeat(200),
    half: '\ufffd',
    id: request.id,
  });
  expect(request.headers).toMatchObject({ n: '2', list: '["a"]', none: 'fixed', long: encodeURI('🎉'.repeat(200)) });
  expect(request.headers).not.toHaveProperty('empty');
});

test('computed values are fixed with the body, for retries too', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    answer: inTurn(500, 200),
    options: { headers: { 'X-At': '$millis()' }, query: { at: '$millis()' }, retrySeconds: [30] },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  await site.call('PATCH', hook.path, { options: { headers: null, query: { other: '1' } } });
  await site.run(MINUTE);
  const [first, second] = hook.requests;
  expect(first.headers['x-at']).toMatch(/^\d+$/);
  expect([second.path, second.headers['x-at']]).toEqual([first.path, first.headers['x-at']]);
});

test('a header that fails names itself, and the delivery is replayable once it is mended', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { headers: { 'X-Number': `$number(${SUMMARY})` } } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(await hook.attempts()).toMatchObject([{ cause: expect.stringContaining('The header X-Number failed') }]);
  await site.call('PATCH', hook.path, { options: { headers: { 'X-Number': 'data.issue.id' } } });
  await hook.recover();
  await site.run(MINUTE);
  expect(hook.requests).toMatchObject([{ headers: { 'x-number': '10001' } }]);
});

test('options that cannot work are refused with the reason', async () => {
  const site = await startSite();
  for (const [options, reason] of [
    [{ headers: { 'Webhook-Id': '1' } }, 'reserved'],
    [{ headers: { Authorization: '"x"' } }, 'auth option'],
    [{ headers: { a: '1', A: '2' } }, 'twice'],
    [{ headers: { a: '{' } }, 'not valid JSONata'],
    [{ query: { 'a b': '1' } }, 'no spaces'],
    [{ query: Object.fromEntries(range(11).map((n) => [`p${n}`, '1'])) }, 'At most 10'],
    [{ transform: '1', preset: 'slack' }, 'not both'],
    [{ namedTransform: 'absent' }, 'No transform is named absent'],
    [{ format: 'jira', preset: 'slack' }, 'cannot be used with a preset'],
    [{ format: 'jira', batch: { maxEvents: 2, maxSeconds: 1 } }, 'cannot be used with a batch'],
    [{ fields: ['Story Points'] }, "field's id"],
    [{ jql: 'project = ' }, 'Jira refuses this JQL'],
    [{ auth: { type: 'bearer' } }, 'Give the token'],
    [{ auth: { type: 'bearer', token: 'a\r\nb' } }, 'token alone'],
    [{ auth: { type: 'basic', username: 'a:b' } }, 'colon'],
    [{ auth: { type: 'oauth2', tokenUrl: 'https://127.0.0.1/token', clientId: 'a', clientSecret: 'b' } }, 'loopback'],
    [{ bodySignature: { header: 'svix-signature' } }, 'reserved'],
  ]) {
    expect(await site.api('POST', '/app/jira/endpoint', { url: 'https://example.com', options })).toMatchObject({
      status: 422,
      body: { detail: [{ loc: expect.arrayContaining(['options']), msg: expect.stringContaining(reason) }] },
    });
  }
  expect((await site.call('GET', '/app/jira/endpoint')).data).toEqual([]);
  expect(site.meters.outboundRequests).toBe(0);
});
