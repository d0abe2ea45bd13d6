import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { inTurn } from '../support/receiver';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const eventTypes = ['issue.*'];
const create = (site, count, from = 1) => site.emit(range(count, from).map((n) => issueCreated(n, site.now())));
const waitFor = (seconds) => ({ status: 429, headers: { 'retry-after': String(seconds) } });
const delivered = (hook) => hook.requests.filter(({ status }) => status === 200);
const secondsBetween = ({ requests }) => (requests[1].at - requests[0].at) / 1000;

test('Retry-After holds the whole endpoint, uses no attempt, and is shown', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({ answer: inTurn(waitFor(600), 200), options: { retrySeconds: [] }, eventTypes });
  const late = await site.endpoint({ answer: inTurn(waitFor(600), 200), eventTypes });
  await create(site, 1);
  await site.run(1);
  await create(site, 40, 2);
  await site.run(2 * MINUTE);
  expect(hook.requests).toHaveLength(1);
  const { heldUntil } = await site.admin('getEndpoint', { id: hook.id });
  expect(Math.round((heldUntil - hook.requests[0].at) / 1000)).toBe(600);
  expect((await site.call('GET', hook.path)).health.heldUntil).toBe(new Date(heldUntil).toISOString());

  await site.admin('testEndpoint', { id: late.id });
  await site.run(MINUTE);
  expect(delivered(late).length).toBeGreaterThanOrEqual(41);
  expect(hook.requests).toHaveLength(1);

  await site.run(10 * MINUTE);
  expect(secondsBetween(hook)).toBeGreaterThanOrEqual(600);
  expect(delivered(hook)).toHaveLength(41);
  expect((await site.admin('getEndpoint', { id: hook.id })).heldUntil).toBeNull();
});

test('a success beside the refusal does not end the hold, and a token server can ask for one', async () => {
  const site = await startSite();
  const mixed = await site.endpoint({ answer: inTurn(200, { ...waitFor(300), status: 503 }, 200) });
  const server = await site.receiver(waitFor(300));
  await site.endpoint({
    options: { auth: { type: 'oauth2', tokenUrl: server.url, clientId: 'a', clientSecret: 'b' } },
  });
  await create(site, 3);
  await site.run(1);
  const before = [mixed.requests.length, server.requests.length];
  await create(site, 3, 4);
  await site.run(4 * MINUTE);
  expect([mixed.requests.length, server.requests.length]).toEqual(before);
});

test('a bare 429, 502 or 504 slows the endpoint until it answers again', async () => {
  const site = await startSite();
  const hooks = [];
  for (const answer of [429, 502, 504]) hooks.push(await site.endpoint({ answer, eventTypes }));
  await create(site, 1);
  await site.run(1);
  await create(site, 20, 2);
  await site.run(30);
  for (const hook of hooks) {
    expect(hook.requests.length).toBeLessThan(12);
    hook.answer = 200;
  }
  await site.run(7 * MINUTE);
  expect(hooks.map((hook) => delivered(hook).length)).toEqual([21, 21, 21]);
});

test("Discord's wait is read in the unit of its URL's version, and an empty bucket is waited for", async () => {
  const site = await startSite();
  const limited = (wait, header = wait) => ({ ...waitFor(header), body: JSON.stringify({ retry_after: wait }) });
  const empty = { status: 204, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset-after': '42' } };
  const hooks = [];
  for (const [path, answer] of [
    ['/api/webhooks/1/a', limited(42_000)],
    ['/api/v6/webhooks/1/a', limited(42_000, 42)],
    ['/api/v10/webhooks/1/a', limited(42)],
    ['/api/webhooks/1/a', limited(42.1, 43)],
    ['/api/webhooks/1/a', { ...waitFor(42), body: 'error code: 1015' }],
    ['/api/webhooks/1/a', empty],
  ]) {
    const hook = await site.receiver(inTurn(answer, 204));
    await site.call('POST', '/app/jira/endpoint', { url: hook.url + path, options: { preset: 'discord' }, eventTypes });
    hooks.push(hook);
  }
  await create(site, 1);
  await site.run(1);
  await create(site, 1, 2);
  await site.run(MINUTE);
  expect(hooks.map((hook) => secondsBetween(hook) >= 42 && secondsBetween(hook) < 45)).toEqual(Array(6).fill(true));
});

test('each chat service is sent to at its own rate, unless the endpoint has one', async () => {
  const site = await startSite();
  const hooks = [];
  for (const [preset, throttleRate] of [['slack'], ['teams'], ['discord'], ['google-chat'], ['slack', 10]])
    hooks.push(await site.endpoint({ options: { preset }, throttleRate }));
  for (const { path } of hooks) await site.call('POST', `${path}/pause`);
  await create(site, 6);
  // A new second, so that no throttled statement makes a first request late.
  await site.run(5);
  for (const { path } of hooks) await site.call('POST', `${path}/resume`);
  await site.run(MINUTE);
  const inFirstSecond = ({ requests }) => requests.filter(({ at }) => at < requests[0].at + 1000).length;
  expect(hooks.map(inFirstSecond)).toEqual([1, 2, 2, 1, 6]);
  expect(hooks.map(({ requests }) => requests.length)).toEqual(Array(5).fill(6));
});

test("a chat service's refusal is understood, whatever its status", async () => {
  const site = await startSite();
  const teams = (code) =>
    `Webhook message delivery failed with error: Microsoft Teams endpoint returned HTTP error ${code}`;
  const json = JSON.stringify;
  const cases = [
    ['teams', 200, teams(429), 'retried', 'fewer requests'],
    ['teams', 200, teams(413), 'failed', 'too large'],
    ['teams', 400, json({ error: { code: 'WorkflowTriggerIsNotEnabled' } }), 'retried', 'turned off'],
    ['slack', 404, 'no_service', 'disabled', 'no_service'],
    ['slack', 400, 'invalid_blocks', 'failed', 'invalid_blocks'],
    ['slack', 403, 'action_prohibited', 'retried', 'action_prohibited'],
    ['slack', 200, json({ ok: false, error: 'not_in_channel' }), 'retried', 'not_in_channel'],
    ['google-chat', 400, json({ error: { code: 400, message: 'API key not valid.' } }), 'retried', 'API key'],
    ['discord', 404, json({ message: 'Unknown Webhook', code: 10_015 }), 'disabled', 'Unknown Webhook'],
    ['discord', 400, json({ message: 'Invalid Form Body', code: 50_035 }), 'failed', 'Invalid Form Body'],
  ];
  const hooks = [];
  for (const [preset, status, body] of cases)
    hooks.push(await site.endpoint({ options: { preset }, answer: inTurn({ status, body }, 200), eventTypes }));
  await create(site, 1);
  await site.run(HOUR / 6);
  const seen = [];
  for (const hook of hooks) {
    const [first, second] = await hook.attempts();
    const { disabled } = await site.call('GET', hook.path);
    seen.push([disabled ? 'disabled' : second ? 'retried' : 'failed', first.cause]);
  }
  expect(seen).toEqual(cases.map(([, , , result, words]) => [result, expect.stringContaining(words)]));
});

test('an answer is read by its declared charset, and never cut inside a character', async () => {
  const site = await startSite();
  const hooks = [];
  for (const [charset, body] of [
    ['ISO-8859-1', Buffer.from('Grüße', 'latin1')],
    ['"utf-16le"', Buffer.from('Grüße', 'utf16le')],
    ['unheard-of', Buffer.from('Grüße')],
    ['utf-8', Buffer.from('日'.repeat(2000))],
  ]) {
    const headers = { 'content-type': `text/plain; charset=${charset}` };
    hooks.push(await site.endpoint({ answer: { status: 200, headers, body } }));
  }
  await create(site, 1);
  await site.run();
  const responses = await Promise.all(hooks.map(async (hook) => (await hook.attempts())[0].response));
  expect(responses).toEqual(['Grüße', 'Grüße', 'Grüße', '日'.repeat(1365)]);
});
