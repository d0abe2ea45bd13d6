import { expect, test } from 'vitest';
import { secretsIn } from '../endpoints/edits';
import { addSource } from '../features/inbound/support';
import { expectHonest, SETTLED, withEachFault } from '../support/each-fault';
import { startSite } from '../support/site';

const SOURCE = '/inbound/source/monitor';

/** Each is there whole, or has left nothing. Gives which, and then removes it. */
async function isSourceWhole(site) {
  await site.run(SETTLED);
  const isThere = (await site.api('GET', SOURCE)).status === 200;
  expect(secretsIn(site) !== '').toBe(isThere);
  expect(await site.sql('SELECT id FROM inbound_rules')).toHaveLength(isThere ? 1 : 0);
  if (isThere) await site.call('DELETE', SOURCE);
  return isThere;
}

test('a source is created with its secret and its rule, or not at all', async () => {
  const site = await startSite();
  await withEachFault(site, async () => ({
    request: () => site.api('POST', '/inbound/source', { identifier: 'monitor', sender: 'github', project: 'DEMO' }),
    check: async (answer, fault) => expectHonest(answer, fault, await isSourceWhole(site)),
  }));
});

test('a source is deleted with its secret and its rules, or not at all', async () => {
  const site = await startSite();
  await withEachFault(site, async () => {
    await addSource(site);
    return {
      request: () => site.api('DELETE', SOURCE),
      check: async (answer, fault) => expectHonest(answer, fault, !(await isSourceWhole(site))),
    };
  });
});

test('a default rule stops being the default exactly when it is deleted', async () => {
  const site = await startSite();
  await withEachFault(site, async () => {
    const rule = `${SOURCE}/rule/${(await addSource(site)).ruleId}`;
    return {
      request: () => site.api('DELETE', rule),
      async check(answer, fault) {
        await site.run(SETTLED);
        const isGone = (await site.api('GET', rule)).status === 404;
        expectHonest(answer, fault, isGone);
        expect((await site.call('GET', SOURCE)).defaultRuleId === null).toBe(isGone);
        await site.call('DELETE', SOURCE);
      },
    };
  });
});

const SCHEDULE = { name: 'Daily', cron: '0 9 1 1 *', jql: 'project = DEMO' };

test.each([
  ['POST', '/schedule', SCHEDULE],
  ['PATCH', '/schedule', SCHEDULE, { name: 'Renamed' }],
  ['DELETE', '/schedule', SCHEDULE],
  ['POST', '/app', { name: 'Shop' }],
  ['PATCH', '/app', { name: 'Shop' }, { name: 'Renamed' }],
  ['PATCH', '/transform', { expression: 'type' }, { expression: 'data' }],
  ['DELETE', '/api-key', { name: 'Key' }],
])('%s of %s answers with an error only if nothing has changed', async (method, path, body, change = undefined) => {
  const site = await startSite();
  const listed = async () => JSON.stringify((await site.call('GET', `${path}?limit=250`)).data);
  let count = 0;
  const arrange = async () => {
    const made = method !== 'POST' && (await site.call('POST', path, { name: `t${count++}`, ...body }));
    const before = await listed();
    return {
      request: () =>
        made ? site.api(method, `${path}/${made.id ?? made.name}`, change) : site.api(method, path, body),
      check: async (answer, fault) => expectHonest(answer, fault, (await listed()) !== before),
    };
  };
  await withEachFault(site, arrange, [{ fail: 'before' }]);
});
