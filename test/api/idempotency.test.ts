import { expect, test } from 'vitest';
import { HOUR, MINUTE, range, startSite } from '../support/site';
import { everythingInSql, newKey, send } from './client';

const keyed = (site, path, body, more) =>
  send(site, 'POST', path, { body, headers: { 'idempotency-key': 'k' }, ...more });

test('simultaneous and later repeats get the first answer; another key or path does not', async () => {
  const site = await startSite();
  const create = (more) => keyed(site, '/app', { name: 'Shop' }, more);
  const answers = [...(await Promise.all(range(4).map(() => create()))), await create()];
  expect(new Set(answers.map(({ status, text }) => `${status} ${text}`)).size).toBe(1);
  expect(await site.sql("SELECT name FROM applications WHERE name = 'Shop'")).toHaveLength(1);
  expect((await create({ key: (await newKey(site)).key })).body.id).not.toBe(answers[0].body.id);
  expect((await keyed(site, '/event-type', { name: 'a.b', description: '' })).body.name).toBe('a.b');
});

test('an answer is kept for 12 hours', async () => {
  const site = await startSite();
  const create = async () => (await keyed(site, '/app', { name: 'Shop' })).body.id;
  const first = await create();
  site.sandbox.platform.clock.offsetMs += (12 * HOUR - 1) * 1000;
  expect(await create()).toBe(first);
  site.sandbox.platform.clock.offsetMs += 1000;
  expect(await create()).not.toBe(first);
});

test('a repeated rotation rotates once, and kept answers hold no readable secret or key', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const rotate = async () => (await keyed(site, `${hook.path}/secret/rotate`, {})).body.key;
  const secret = await rotate();
  expect([await rotate(), await hook.secret()]).toEqual([secret, secret]);
  const { key } = (await keyed(site, '/api-key', { name: 'New' })).body;
  expect((await keyed(site, '/api-key', { name: 'New' })).body.key).toBe(key);
  await site.call('DELETE', hook.path);
  const stored = JSON.stringify(site.sandbox.kvs.stored.all()) + (await everythingInSql(site));
  for (const hidden of [secret, key]) expect(stored).not.toContain(hidden);
});

test('a refusal is not kept', async () => {
  const site = await startSite();
  expect((await keyed(site, '/app', { name: '' })).status).toBe(422);
  expect((await keyed(site, '/app', { name: 'Shop' })).status).toBe(201);
});

test('a request that was killed holds its key for a minute', async () => {
  const site = await startSite();
  const stop = site.intercept(({ body }) => (body.includes('applications') && stop() ? { kill: 'before' } : undefined));
  const status = async () => (await keyed(site, '/app', { name: 'Shop' })).status;
  expect([await status(), await status()]).toEqual([500, 409]);
  await site.run(MINUTE);
  expect(await status()).toBe(201);
});
