import { expect, test } from 'vitest';
import { readManifest } from '../../sandbox/forge/manifest';
import { JIRA_EVENTS } from '../../src/events/catalog/jira';
import { TYPE_OF_FORGE_EVENT } from '../../src/events/forge-events';
import { CATALOG } from '../../src/features/event-types';
import { expectToFitCatalog } from '../support/catalog';
import { MINUTE, startSite } from '../support/site';

const FORGE_EVENT_OF_TYPE = new Map([
  ...[...TYPE_OF_FORGE_EVENT].map(([name, type]) => [type, name]),
  ['issue.transitioned', 'avi:jira:updated:issue'],
  ['comment.updated', 'avi:jira:commented:issue'],
]);

test('every example fits its schema, under a name of the form noun.verb that is used once', () => {
  for (const { type, example } of CATALOG) {
    expect(type).toMatch(/^[a-z_]+\.[a-z_]+$/);
    expectToFitCatalog(example);
  }
  expect(new Set(CATALOG.map(({ type }) => type)).size).toBe(CATALOG.length);
});

test('the manifest subscribes to exactly the Forge events that the app knows', () => {
  const { events } = readManifest().modules.trigger.find(({ key }) => key === 'jira-events');
  expect(events.toSorted()).toEqual([...TYPE_OF_FORGE_EVENT.keys()].sort());
});

test("every Jira type is emitted from Forge's event, in the shape of its schema", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['*', 'issue_property.*'], options: { coalesce: null } });
  await site.emit(
    JIRA_EVENTS.map(({ type, example }) => {
      const { site: _site, transition: _transition, ...fields } = example.data;
      return { eventType: FORGE_EVENT_OF_TYPE.get(type), timestamp: String(site.now()), ...fields };
    }),
  );
  await site.run(MINUTE);
  expect([...new Set(hook.bodies().map(({ type }) => type))].sort()).toEqual(
    JIRA_EVENTS.map(({ type }) => type).sort(),
  );
  hook.bodies().forEach(expectToFitCatalog);
});
