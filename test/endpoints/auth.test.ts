import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { tablesOf } from '../support/database';
import { inTurn } from '../support/receiver';
import { MINUTE, range, startSite } from '../support/site';

const CLIENT = { type: 'oauth2', clientId: 'the client', clientSecret: 'SECRET:of/client' };
const echo = ({ headers }) => ({ status: 200, body: JSON.stringify(headers) });
const tokensSentTo = (hook) => hook.requests.map(({ headers }) => headers.authorization);

async function deliver(site, ...numbers) {
  await site.emit(numbers.map((number) => issueCreated(number, site.now())));
  await site.run(2);
}

async function oauthEndpoint(site, { answer, auth, expiresIn = 600 } = {}) {
  const server = await site.receiver(() => ({
    status: 200,
    body: JSON.stringify({ access_token: `SECRET-token-${server.requests.length}`, expires_in: expiresIn }),
  }));
  const hook = await site.endpoint({ answer, options: { auth: { ...CLIENT, tokenUrl: server.url, ...auth } } });
  return { server, hook };
}

async function everythingVisible(site, hook) {
  const tables = (await tablesOf(site.database)).filter((table) => table !== 'sandbox_ledger');
  const rows = [];
  for (const table of tables) rows.push(await site.sql(`SELECT * FROM ${table}`));
  return JSON.stringify([rows, site.logs, await site.call('GET', hook.path), await hook.attempts()]);
}

test.each([
  [{ type: 'bearer', token: ' SECRET-token ' }, 'Bearer SECRET-token'],
  [{ type: 'basic', username: 'SECRET', password: 'pä:ss' }, `Basic ${Buffer.from('SECRET:pä:ss').toString('base64')}`],
])('%j is sent, survives other edits and shows nowhere', async (auth, header) => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: echo, headers: { Authorization: 'Old value' }, options: { auth } });
  await deliver(site, 1);
  const { options } = await site.call('PATCH', hook.path, { options: { timeoutSeconds: 5 } });
  expect(options.auth).toEqual({ type: auth.type });
  await site.call('PUT', hook.path, { url: hook.url, options });
  await deliver(site, 2);
  expect(tokensSentTo(hook)).toEqual([header, header]);
  const visible = await everythingVisible(site, hook);
  expect(visible).not.toContain('SECRET');
  expect(visible).not.toContain(header.split(' ')[1]);

  await site.call('PATCH', hook.path, { options: { auth: null } });
  await deliver(site, 3);
  expect(tokensSentTo(hook)[2]).toBe('Old value');
  expect(JSON.stringify(await site.sql('SELECT * FROM sandbox_ledger'))).not.toContain('SECRET');
});

test('an edit that is refused leaves the secret as it was', async () => {
  const site = await startSite();
  await site.endpoint({ uid: 'taken', disabled: true });
  const hook = await site.endpoint({ options: { auth: { type: 'bearer', token: 'first' } } });
  const auth = { type: 'bearer', token: 'second' };
  expect((await site.api('PATCH', hook.path, { uid: 'taken', options: { auth } })).status).toBe(409);
  expect((await site.api('PATCH', hook.path, { options: { auth, jql: '(' } })).status).toBe(422);
  await deliver(site, 1);
  expect(tokensSentTo(hook)).toEqual(['Bearer first']);
});

test('an OAuth token is fetched once, kept across invocations and replaced before it expires', async () => {
  const site = await startSite();
  const { server, hook } = await oauthEndpoint(site, { answer: echo, auth: { scope: 'read write' } });
  await deliver(site, ...range(5));
  await site.run(5 * MINUTE);
  await site.call('PATCH', hook.path, { options: (await site.call('GET', hook.path)).options });
  const fetchedAtFirst = server.requests.length;
  await deliver(site, 6);
  expect([fetchedAtFirst, server.requests.length]).toEqual([1, 1]);
  expect(server.requests[0]).toMatchObject({
    body: 'grant_type=client_credentials&scope=read+write',
    headers: { authorization: `Basic ${btoa('the%20client:SECRET%3Aof%2Fclient')}` },
  });
  await site.run(4.5 * MINUTE);
  await deliver(site, 7);
  expect(tokensSentTo(hook)).toEqual([...Array(6).fill('Bearer SECRET-token-1'), 'Bearer SECRET-token-2']);
  expect(await everythingVisible(site, hook)).not.toContain('SECRET');

  expect(JSON.stringify(await site.sql('SELECT * FROM sandbox_ledger'))).toContain('SECRET-token-2');
  await site.call('DELETE', hook.path);
  expect(JSON.stringify(await site.sql('SELECT * FROM sandbox_ledger'))).not.toContain('SECRET');
});

test('a 401 renews the token within the attempt', async () => {
  const site = await startSite();
  const { server, hook } = await oauthEndpoint(site, {
    answer: ({ headers }) => (headers.authorization.endsWith('-1') ? 401 : 200),
    auth: { credentialsIn: 'body' },
  });
  await deliver(site, 1);
  expect(tokensSentTo(hook)).toEqual(['Bearer SECRET-token-1', 'Bearer SECRET-token-2']);
  expect(await hook.attempts()).toMatchObject([{ responseStatusCode: 200 }]);
  expect(new URLSearchParams(server.requests[0].body).get('client_secret')).toBe(CLIENT.clientSecret);
  expect(server.requests[0].headers.authorization).toBeUndefined();
});

test('a receiver that refuses every token does not cost one for each delivery', async () => {
  const site = await startSite();
  const { server, hook } = await oauthEndpoint(site, { answer: 401 });
  for (const number of range(5)) await deliver(site, number);
  expect((await hook.attempts()).length).toBeGreaterThanOrEqual(5);
  expect(server.requests).toHaveLength(2);
});

test.each([
  [{ status: 400, body: '{"error":"invalid_client","error_description":"SECRET"}' }, 'answered 400: invalid_client.'],
  [410, 'answered 410.'],
  [{ status: 302, headers: { location: '/elsewhere' } }, 'answered 302.'],
  [{ status: 200, body: 'access_token=SECRET' }, 'usable access_token'],
])('a token URL that answers %j fails the attempt, which is retried', async (refusal, cause) => {
  const site = await startSite();
  const { server, hook } = await oauthEndpoint(site);
  server.answer = inTurn(refusal, server.answer);
  await deliver(site, 1);
  await site.run(MINUTE);
  expect(await hook.attempts()).toMatchObject([{ cause: expect.stringContaining(cause) }, { responseStatusCode: 200 }]);
  expect(hook.requests).toHaveLength(1);
  expect(await everythingVisible(site, hook)).not.toContain('SECRET');
});

test('the client secret follows no new token URL, and a changed client gets a new token', async () => {
  const site = await startSite();
  const { hook } = await oauthEndpoint(site);
  await deliver(site, 1);
  const { auth } = (await site.call('GET', hook.path)).options;
  const moved = await site.api('PATCH', hook.path, { options: { auth: { ...auth, tokenUrl: hook.url } } });
  expect(moved.body.detail).toMatchObject([{ loc: ['body', 'options', 'auth', 'clientSecret'] }]);
  await site.call('PATCH', hook.path, { options: { auth: { ...auth, scope: 'other' } } });
  await deliver(site, 2);
  expect(tokensSentTo(hook)).toEqual(['Bearer SECRET-token-1', 'Bearer SECRET-token-2']);
});

test("the body signature is keyed with its own secret, or else with the endpoint's", async () => {
  const site = await startSite();
  const secret = 'the receiver has this';
  const hook = await site.endpoint({ options: { bodySignature: { header: 'X-Signature', secret } } });
  const { options } = await site.call('GET', hook.path);
  expect(options.bodySignature).toEqual({ header: 'X-Signature', hasOwnSecret: true });
  await site.call('PATCH', hook.path, { options });
  await site.emit(issueCreated(1, site.now(), { summary: 'é 日本' }));
  await site.run(2);
  expect(await everythingVisible(site, hook)).not.toContain(secret);
  await site.call('PATCH', hook.path, { options: { bodySignature: { secret: null } } });
  await deliver(site, 2);
  const signed = (key, { body }) => `sha256=${createHmac('sha256', key).update(body).digest('hex')}`;
  const [first, second] = hook.requests;
  expect(first.headers['x-signature']).toBe(signed(secret, first));
  expect(second.headers['x-hub-signature']).toBe(signed(await hook.secret(), second));
});
