// The events of issue properties are kept only while somebody asks for them.
import { expect, test } from 'vitest';
import { issueCreated, productEvent } from '../../sandbox/jira/sample-events';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const NAMING = { eventTypes: ['issue_property.*'] };
const isDemand = ({ kind, body }) => kind === 'kvs' && body.includes('"opt-in-demand"');

let serial = 0;
const propertySet = (site) =>
  productEvent('avi:jira:set:issue-property', site.now(), {
    issueId: '10001',
    projectId: '10000',
    property: { key: 'stage', value: ++serial },
  });

/** Whether an event that comes now is stored. */
async function keeps(site) {
  const stored = async () => (await site.sql("SELECT id FROM messages WHERE type = 'issue_property.set'")).length;
  const before = await stored();
  await site.emit(propertySet(site));
  await site.run(0);
  return (await stored()) > before;
}

/** As after an upgrade from a version that did not record who asks. */
async function forgetDemand(site) {
  await site.sandbox.kvs.stored.delete('value/opt-in-demand');
  await site.run(2);
}

test('unwanted events cost one KVS read a second, and other events none', async () => {
  const site = await startSite();
  await site.endpoint({ eventTypes: ['*'] });
  await site.run(1);
  const calls = [];
  site.observe((call) => calls.push(call));
  for (const _ of range(5)) await site.emit(propertySet(site));
  await site.run(2);
  expect(calls.map(isDemand)).toEqual([true]);
  await site.emit(issueCreated(1, site.now()));
  await site.run(2);
  expect(calls.filter(isDemand)).toHaveLength(1);
});

test.each([
  ['created', (site) => site.endpoint(NAMING)],
  ['created disabled', (site) => site.endpoint({ ...NAMING, disabled: true })],
  ['edited', async (site) => site.call('PATCH', (await site.endpoint()).path, NAMING)],
])('they are kept from the moment that an endpoint is %s, for as long as it is there', async (_how, save) => {
  const site = await startSite();
  expect(await keeps(site)).toBe(false);
  await save(site);
  expect(await keeps(site)).toBe(true);
  await site.run(2 * HOUR);
  expect(await keeps(site)).toBe(true);
  const [{ id }] = (await site.call('GET', '/app/jira/endpoint')).data;
  await site.call('DELETE', `/app/jira/endpoint/${id}`);
  await site.run(HOUR + MINUTE);
  expect(await keeps(site)).toBe(false);
});

test.each(['/events', '/app/jira/msg'])('a reader of %s that names them has them kept', async (path) => {
  const site = await startSite();
  await site.call('GET', `${path}?event_types=*`);
  expect(await keeps(site)).toBe(false);
  await site.call('GET', `${path}?event_types=issue_property.set`);
  expect(await keeps(site)).toBe(true);
  await site.run(3 * HOUR);
  await keeps(site);
  expect((await site.call('GET', `${path}?event_types=issue_property.set`)).data).toHaveLength(2);
});

test('after an upgrade they are kept for a reader that may exist, until the retention time has passed', async () => {
  const site = await startSite();
  await site.call('PATCH', '/settings', { retentionDays: 1 });
  await forgetDemand(site);
  expect(await keeps(site)).toBe(true);
  await site.run(23 * HOUR);
  expect(await keeps(site)).toBe(true);
  await site.run(5 * HOUR);
  expect(await keeps(site)).toBe(false);
});

test("after an upgrade they are kept for the earlier version's endpoint", async () => {
  const site = await startSite();
  const hook = await site.endpoint(NAMING);
  await site.database.query('DELETE FROM api_usage');
  await forgetDemand(site);
  await site.run(2 * HOUR);
  await keeps(site);
  await site.run(MINUTE);
  expect(hook.requests).toHaveLength(1);
});

test('when KVS fails the event is kept, and an endpoint whose wish cannot be recorded is not saved', async () => {
  const site = await startSite();
  site.intercept((call) => (isDemand(call) ? { fail: 'before', status: 500 } : undefined));
  expect(await keeps(site)).toBe(true);
  const { status } = await site.api('POST', '/app/jira/endpoint', { url: 'https://example.com', ...NAMING });
  expect([status >= 500, await site.sql('SELECT id FROM endpoints')]).toEqual([true, []]);
});
