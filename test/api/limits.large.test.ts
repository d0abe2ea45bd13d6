import { expect, test } from 'vitest';
import { range, startSite } from '../support/site';
import { newApp, order, send } from './client';

const URL = 'https://port-1.sandbox.test/hook';
const members = (count, value) => Object.fromEntries(range(count).map((number) => [`h${number}`, value]));

/** For each size that the schema states, a value that has ten times as much there. */
function oversized(schema, schemas, path = []) {
  if (schema.$ref) return oversized(schemas[schema.$ref.split('/').at(-1)], schemas, path);
  const within = (part, name, wrap) =>
    oversized(part, schemas, [...path, name]).map((found) => ({ ...found, value: wrap(found.value) }));
  const { maxLength, maxItems, maxProperties, items, properties = {}, anyOf = [] } = schema;
  return [
    ...(maxLength ? [{ path, value: 'a'.repeat(maxLength * 10) }] : []),
    ...(maxItems ? [{ path, value: Array(maxItems * 10).fill(0) }] : []),
    ...(maxProperties ? [{ path, value: members(maxProperties * 10, '(') }] : []),
    ...(items ? within(items, '0', (value) => [value]) : []),
    ...Object.entries(properties).flatMap(([name, part]) => within(part, name, (value) => ({ [name]: value }))),
    ...anyOf.flatMap((part) => oversized(part, schemas, path)),
  ];
}

test('ten times any size that the OpenAPI document states is refused before anything else is looked at', async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  const { paths, components } = await site.call('GET', '/openapi.json');
  const cases = Object.entries(paths).flatMap(([template, operations]) =>
    Object.entries(template.startsWith('/api/v1') ? operations : {}).flatMap(([method, { requestBody }]) =>
      oversized(requestBody?.content['application/json'].schema ?? {}, components.schemas).map((found) => ({
        ...found,
        method: method.toUpperCase(),
        url: template.slice(7).replace(/\{(\w+)\}/g, (_, name) => (name === 'endpoint' ? shop.endpointId : 'jira')),
      })),
    ),
  );
  expect(cases.length).toBeGreaterThan(100);
  const wrong = [];
  for (const { method, url, path, value } of cases) {
    const { status, body } = await send(site, method, url.replace('/app/jira/', '/app/shop/'), { body: value });
    const problems = status === 422 ? body.detail.map(({ loc }) => loc.slice(1).join('.')) : [];
    if (status !== 413 && problems.join() !== path.join('.')) wrong.push(`${method} ${url} ${path.join('.')}`);
  }
  expect(wrong).toEqual([]);
});

test('a huge request gets a short refusal, and nothing is written or asked of Jira', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const endpoint = (fields) => ['/app/jira/endpoint', { url: URL, ...fields }];
  for (const [index, [path, body]] of [
    endpoint({ options: { headers: members(60_000, '(') } }),
    endpoint({ options: { query: members(60_000, '(') } }),
    endpoint({ options: members(60_000, 1) }),
    endpoint({ eventTypes: Array(400_000).fill(0) }),
    endpoint({ metadata: members(80_000, 0) }),
    endpoint({ headers: { ['a'.repeat(900_000)]: 'b' } }),
    endpoint({ headers: members(200, 'a'), options: { jql: 'project = DEMO', auth: { type: 'bearer', token: 'a' } } }),
    ['/api-key', { name: 'A', scopes: Array(400_000).fill(0) }],
    ['/app/jira/msg/bulk', { messages: Array(1000).fill(order(1, { tags: Array(1000).fill(0) })) }],
    [`${hook.path}/bulk-replay`, { since: new Date(0), eventTypes: Array(400_000).fill(0) }],
  ].entries()) {
    const before = { ...site.meters };
    const { status, text } = await send(site, 'POST', path, { body });
    const spent = ['kvsWrites', 'jiraRequests'].map((name) => site.meters[name] - before[name]);
    expect.soft([status, text.length < 1000, ...spent], `request ${index}`).toEqual([422, true, 0, 0]);
  }
});
