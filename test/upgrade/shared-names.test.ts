// An event type that Hookline adds after 0.1.0 never takes its name away from a program.
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { CATALOG } from '../../src/features/event-types';
import { RESERVED_TYPES } from '../../src/features/messages/registry/reserved-names';
import { startAdminSite } from '../admin/support';
import { MINUTE } from '../support/site';

const ADDED = CATALOG.map(({ type }) => type).filter((type) => !RESERVED_TYPES.has(type));
const schemas = { 1: { type: 'object', required: ['id'] } };
const envelope = (type, data) => ({ type, timestamp: '2026-03-02T09:30:00.000Z', data });

test('no name is reserved but the 65 that the first release had', () => {
  expect(RESERVED_TYPES.size).toBe(65);
  expect(CATALOG.length - ADDED.length).toBe(65);
  expect(ADDED).toEqual(expect.arrayContaining(['automation.triggered', 'issue_property.set', 'issue.synced']));
});

test('each added name can be defined and posted, and its schema is enforced', async () => {
  const site = await startAdminSite();
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  const post = async (eventType, payload) => (await site.api('POST', '/app/shop/msg', { eventType, payload })).status;
  for (const name of ADDED) {
    const path = `/event-type/${name}`;
    expect(await post(name, {})).toBe(202);
    const defined = await site.call('POST', '/event-type', { name, description: 'Mine', schemas });
    expect(defined).toMatchObject({ builtIn: false, warnings: [expect.stringContaining('Hookline also')] });
    expect([await post(name, {}), await post(name, { id: 1 })]).toEqual([422, 202]);
    const listed = (await site.call('GET', '/event-type?limit=250')).data.filter((type) => type.name === name);
    expect(listed).toMatchObject([{ description: 'Mine' }]);
    await site.call('DELETE', path);
    expect(await post(name, { id: 1 })).toBe(422);
    await site.call('DELETE', `${path}?expunge=true`);
    expect((await site.call('GET', path)).builtIn).toBe(true);
    expect((await site.api('DELETE', path)).status).toBe(404);
    // As a program does that changes a type if it finds one, and creates it if not.
    expect(await site.call('PATCH', path, { description: 'Mine' })).toMatchObject({ builtIn: false, schemas: null });
  }
  expect((await site.api('PUT', '/event-type/issue.created', { description: '' })).status).toBe(409);
});

test('a definition under an added name is exported and imported, and an endpoint is told that it gets both', async () => {
  const site = await startAdminSite();
  const item = { section: 'eventTypes', entry: { name: 'issue_property.set', description: 'Mine', schemas } };
  expect(await site.admin('previewImport', { items: [item] })).toMatchObject([
    { outcome: 'create', notes: [expect.stringContaining('Hookline also')] },
  ]);
  await site.admin('importEntry', item);
  expect(JSON.parse(await site.admin('exportConfiguration')).eventTypes).toMatchObject([item.entry]);
  const endpoint = { url: 'https://example.com', eventTypes: ['issue_property.*'], options: { condition: 'id > 1' } };
  expect((await site.call('POST', '/app/jira/endpoint', endpoint)).warnings).toEqual([
    expect.stringMatching(/issue_property\.set.*both/),
  ]);
});

test("a receiver can tell a posted message from the site's event, however it is sent", async () => {
  const site = await startAdminSite();
  const [plain, shaped, batched] = [
    await site.endpoint({ answer: () => ({ status: plain.requests.length > 1 ? 200 : 500 }) }),
    await site.endpoint({
      answer: () => ({ status: shaped.requests.length > 1 ? 200 : 500 }),
      options: { transform: 'type' },
    }),
    await site.endpoint({ options: { batch: { maxEvents: 2, maxSeconds: 5 * MINUTE } } }),
  ];
  const payload = envelope('automation.triggered', { site: { url: 'https://example.atlassian.net' } });
  await site.call('POST', '/app/jira/msg', { eventType: payload.type, payload });
  await site.run(MINUTE);
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  for (const { requests } of [plain, shaped])
    expect.soft(requests.map(({ headers }) => headers['webhook-posted'])).toEqual(['true', 'true', undefined]);
  expect(plain.bodies()[0]).toEqual(payload);
  expect(batched.bodies()).toMatchObject([{ data: { events: [payload, { type: 'issue.created' }], posted: [0] } }]);
});

test("a posted message gains nothing by the name of one of Jira's events", async () => {
  const site = await startAdminSite();
  const [all, jira, keyed] = [
    await site.endpoint(),
    await site.endpoint({ options: { format: 'jira' } }),
    await site.receiver(),
  ];
  await site.call('POST', '/app/jira/endpoint', { url: `${keyed.url}?project={project.key}` });
  const payload = envelope('issue_property.set', { project: { id: issueCreated(1, 0).issue.fields.project.id } });
  const asked = site.meters.jiraRequests;
  await site.call('POST', '/app/jira/msg', { eventType: payload.type, payload });
  await site.run(MINUTE);
  expect(all.bodies()).toEqual([payload]);
  expect.soft(jira.bodies()).toMatchObject([{ webhookEvent: 'hookline:issue_property.set' }]);
  expect.soft(keyed.requests.map(({ path }) => path)).toEqual(['/hook?project=']);
  expect(site.meters.jiraRequests).toBe(asked);
});
