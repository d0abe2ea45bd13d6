import { expect, test } from 'vitest';
import { CATALOG } from '../../../src/features/event-types';
import { order, pagesOf } from '../../api/client';
import { startSite } from '../../support/site';

const define = (site, schemas) => site.api('PUT', '/event-type/order.paid', { description: '', schemas });
const problemOf = async (site, payload) =>
  (await site.api('POST', '/app/jira/msg', order(1, { payload }))).body.detail?.[0];

test("the site's types and custom ones are paged together by name, both ways", async () => {
  const site = await startSite();
  await define(site, null);
  const names = (pages) => pages.flat().map(({ name }) => name);
  const all = [...CATALOG.map(({ type }) => type), 'order.paid'].sort();
  const list = '/event-type?limit=25&with_content=false';
  expect(names(await pagesOf(site, list))).toEqual(all);
  expect(names((await pagesOf(site, list, `<${all.at(-1)}`, 'prevIterator')).reverse())).toEqual(all.slice(0, -1));
  expect(names(await pagesOf(site, `${list}&order=descending`))).toEqual(all.toReversed());
  for (const method of ['PUT', 'PATCH', 'DELETE'])
    expect((await site.api(method, '/event-type/issue.created', { description: '' })).status).toBe(409);
});

test('a payload is checked against the highest version, and the place that does not fit is named', async () => {
  const site = await startSite();
  const lines = { type: 'array', items: { $ref: '#/definitions/line' } };
  const definitions = { line: { properties: { count: { type: 'integer' } }, additionalProperties: false } };
  await define(site, { 2: { required: ['old'] }, 10: { properties: { lines }, definitions } });
  expect(await problemOf(site, { lines: [{ count: 1 }] })).toBeUndefined();
  expect((await problemOf(site, { lines: [{ count: 1 }, { count: 'x' }] })).loc.join('.')).toBe(
    'body.payload.lines.1.count',
  );
  expect((await problemOf(site, { lines: [{ extra: 1 }] })).msg).toContain('"extra"');
});

test('a broken schema is refused when it is saved', async () => {
  const site = await startSite();
  for (const [schema, cause] of [
    [{ type: 'text' }, 'JSON type'],
    [{ properties: { a: { required: 'a' } } }, 'required'],
    [{ properties: { a: { pattern: '(' } } }, 'regular expression'],
    [{ $ref: 'https://example.com/schema.json' }, 'does not point into this schema'],
    [{ description: 'x'.repeat(50_000) }, 'at most 50000 bytes'],
  ])
    expect((await define(site, { 1: schema })).body.detail).toMatchObject([{ msg: expect.stringContaining(cause) }]);
  expect((await define(site, { type: 'object' })).body.detail[0].msg).toContain('by version number');
  expect((await define(site, { 1: { properties: { type: { type: 'string' }, required: true } } })).status).toBe(201);
});

test('a schema that would never finish is cut off', async () => {
  const site = await startSite();
  await define(site, { 1: { properties: { a: { pattern: '^(a+)+$' } } } });
  expect((await problemOf(site, { a: `${'a'.repeat(60)}!` })).msg).toContain('took over 2 s');
  await define(site, { 1: { $ref: '#' } });
  expect((await problemOf(site, {})).msg).toContain('could not be checked');
});
