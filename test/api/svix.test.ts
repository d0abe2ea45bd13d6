import { Validator } from '@cfworker/json-schema';
import * as svix2 from 'svix';
import * as svix1 from 'svix-v1';
import { describe, expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { range, startSite } from '../support/site';

const VERSIONS = [
  { version: '1.x', svix: svix1, types: 'filterTypes', put: 'update', putHeaders: 'updateHeaders', slash: '/' },
  { version: '2.x', svix: svix2, types: 'eventTypes', put: 'upsert', putHeaders: 'setHeaders', slash: '' },
];
const SECRET = 'whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw';
const EPOCH = new Date(0);
const withContent = { withContent: true };

let openApi: Promise<{ paths: object; components: object }>;

/** A fetch that also holds every successful answer against the OpenAPI document. */
async function checkedFetch(site) {
  openApi ??= site.call('GET', '/openapi.json');
  const { paths, components } = await openApi;
  return async (url, init) => {
    const response = await fetch(url, init);
    if (!response.ok) return response;
    const method = init.method.toLowerCase();
    const [, operations] = Object.entries(paths).find(
      ([path, found]) => found[method] && new RegExp(`${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(url.pathname),
    );
    const schema = operations[method].responses['2XX'].content?.['application/json'].schema;
    expect(response.status === 204).toBe(schema === undefined);
    if (schema)
      expect(
        new Validator({ ...schema, components }, '2020-12').validate(await response.clone().json()).errors,
      ).toEqual([]);
    return response;
  };
}

describe.each(VERSIONS)('svix $version', ({ version, svix, types, put, putHeaders, slash }) => {
  async function start() {
    const site = await startSite();
    const options = { serverUrl: site.apiUrl + slash, fetch: await checkedFetch(site), retryScheduleInMs: [1, 1] };
    return { site, client: new svix.Svix(site.apiKey, options) };
  }

  async function startWithEndpoint(answer, fields = {}) {
    const { site, client } = await start();
    const receiver = await site.receiver(answer);
    await client.application.create({ name: 'Shop', uid: 'shop' });
    const { id } = await client.endpoint.create('shop', { url: receiver.url, uid: 'hook', ...fields });
    const post = (more = {}) => client.message.create('shop', { eventType: 'order.paid', payload: { n: 1 }, ...more });
    return { site, client, receiver, id, post };
  }

  test('applications', async () => {
    const { site, client } = await start();
    const { application } = client;
    await client.health.get();
    const made = await application.getOrCreate({ name: 'Shop', uid: 'shop', metadata: { tier: 'gold' } });
    expect(made).toMatchObject({ name: 'Shop', uid: 'shop', createdAt: new Date(site.now()) });
    expect(await application.getOrCreate({ name: 'Other', uid: 'shop' })).toEqual(made);
    expect(await application.get(made.id)).toEqual(made);
    await expect(application.create({ name: 'Again', uid: 'shop' })).rejects.toMatchObject({
      code: 409,
      body: { code: 'conflict' },
    });
    expect(await application.patch('shop', { throttleRate: 5 })).toMatchObject({
      throttleRate: 5,
      metadata: { tier: 'gold' },
    });
    expect((await client.endpoint.create('shop', { url: (await site.receiver()).url })).throttleRate).toBe(5);
    const replaced = await application[put]('shop', { name: 'Store' });
    expect([replaced.id, replaced.uid, replaced.name, replaced.metadata]).toEqual([made.id, 'shop', 'Store', {}]);
    expect(await application[put]('depot', { name: 'Depot' })).toMatchObject({ uid: 'depot' });
    const first = await application.list({ limit: 2 });
    const second = await application.list({ limit: 2, iterator: first.iterator });
    expect([first.done, second.done]).toEqual([false, true]);
    expect([...first.data, ...second.data].map(({ uid }) => uid).sort()).toEqual(['depot', 'jira', 'shop']);
    expect((await application.list({ limit: 2, iterator: second.prevIterator })).data).toEqual(first.data);
    expect((await application.list({ excludeAppsWithNoEndpoints: true })).data).toMatchObject([{ uid: 'shop' }]);
    await application.delete('shop');
    await expect(application.get('shop')).rejects.toMatchObject({ code: 404, body: { code: 'not_found' } });
  });

  test('endpoints, their secrets and headers', async () => {
    const fields = { [types]: ['order.paid'], secret: SECRET, headers: { 'X-Team': 'a' }, description: 'Orders' };
    const { site, client, receiver, id, post } = await startWithEndpoint(200, fields);
    const { endpoint } = client;
    expect(await endpoint.get('shop', 'hook')).toMatchObject({ id, [types]: ['order.paid'], disabled: false });
    expect(await endpoint.patch('shop', id, { [types]: ['order.*'] })).toMatchObject({
      [types]: ['order.*'],
      description: 'Orders',
    });
    expect(await endpoint[put]('shop', 'hook', { url: receiver.url })).toMatchObject({
      id,
      [types]: null,
      description: '',
    });
    expect(await endpoint[put]('shop', 'spare', { url: receiver.url, disabled: true })).toMatchObject({
      uid: 'spare',
      disabled: true,
    });
    expect((await endpoint.list('shop')).data).toHaveLength(2);
    expect(await endpoint.getSecret('shop', id)).toEqual({ key: SECRET });
    await endpoint.rotateSecret('shop', id, {});
    const { key } = await endpoint.getSecret('shop', id);
    expect(key).not.toBe(SECRET);
    await endpoint[putHeaders]('shop', id, { headers: { 'X-Old': '1', Authorization: 'Bearer abcdef' } });
    await endpoint.patchHeaders('shop', id, { headers: { 'X-New': '2' }, deleteHeaders: ['x-old'] });
    expect(await endpoint.getHeaders('shop', id)).toEqual({ headers: { 'X-New': '2' }, sensitive: ['Authorization'] });
    await post();
    await site.run();
    const [{ body, headers }] = receiver.requests;
    expect(headers).toMatchObject({ 'x-new': '2', authorization: 'Bearer abcdef' });
    for (const secret of [key, SECRET]) expect(() => new svix.Webhook(secret).verify(body, headers)).not.toThrow();
    await endpoint.delete('shop', 'spare');
    expect((await endpoint.list('shop')).data).toMatchObject([{ id }]);
    await expect(endpoint.create('shop', { url: 'nonsense' })).rejects.toMatchObject({
      code: 422,
      body: { detail: [{ loc: ['body', 'url'], type: 'value_error' }] },
    });
  });

  test('messages', async () => {
    const { site, client, receiver, post } = await startWithEndpoint(200, { channels: ['eu'] });
    const { message } = client;
    const sent = await post({ eventId: 'e-1', channels: ['eu'], tags: ['vip'] });
    await expect(post({ eventId: 'e-1' })).rejects.toMatchObject({ code: 409 });
    const unheard = { eventType: 'order.shipped', payload: { n: 2 }, channels: ['us'] };
    const once = () => message.create('shop', unheard, { idempotencyKey: 'k' });
    expect(await once()).toEqual(await once());
    await message.create('shop', { ...svix.messageInRaw('form.sent', 'x=1', 'text/plain'), channels: ['eu'] });
    await site.run();
    expect(receiver.requests.map(({ body, headers }) => `${headers['content-type']} ${body}`).sort()).toEqual([
      'application/json {"n":1}',
      'text/plain x=1',
    ]);
    expect(await message.get('shop', 'e-1', withContent)).toMatchObject({
      id: sent.id,
      payload: { n: 1 },
      tags: ['vip'],
    });
    const listed = async (filter) => (await message.list('shop', filter)).data.map(({ eventType }) => eventType).sort();
    expect(await listed({ eventTypes: ['form.sent', 'order.paid'] })).toEqual(['form.sent', 'order.paid']);
    expect(await listed({ channel: 'us' })).toEqual(['order.shipped']);
    expect(await listed({ tag: 'vip' })).toEqual(['order.paid']);
    expect([await listed({ before: EPOCH }), (await listed({ after: EPOCH })).length]).toEqual([[], 3]);
    expect(await message.precheck('shop', { eventType: 'a.b', channels: ['eu'] })).toEqual({ active: true });
    expect(await message.precheck('shop', { eventType: 'a.b' })).toEqual({ active: false });
    await message.expungeContent('shop', sent.id);
    expect((await message.get('shop', sent.id, withContent)).payload).toEqual({ expired: true });
    if (version === '2.x')
      expect((await message.bulkExpungeContent('shop', { ids: ['e-1', 'e-2'] })).results).toEqual({
        'e-1': 'expunged',
        'e-2': 'not-found',
      });
    await message.create('fresh', { ...unheard, application: { name: 'Fresh', uid: 'fresh' } });
    expect((await message.list('fresh')).data).toHaveLength(1);
  });

  test('attempts, statistics and resending', async () => {
    const { site, client, receiver, id, post } = await startWithEndpoint({ status: 503, body: 'busy' });
    const attempts = client.messageAttempt;
    const sent = await post({ tags: ['vip'] });
    await site.run();
    const [waiting] = (await attempts.listAttemptedDestinations('shop', sent.id)).data;
    expect(waiting).toMatchObject({ id, url: receiver.url, status: 1, statusText: 'pending' });
    expect(waiting.nextAttempt.getTime()).toBeGreaterThan(site.now());
    expect(await client.endpoint.getStats('shop', id)).toMatchObject({ success: 0, pending: 1, fail: 0 });
    receiver.answer = 200;
    await attempts.resend('shop', sent.id, 'hook');
    await site.run();
    const [failed, ...others] = (await attempts.listByMsg('shop', sent.id, { status: 2, endpointId: 'hook' })).data;
    expect([failed, others]).toMatchObject([{ response: 'busy', responseStatusCode: 503, triggerType: 0 }, []]);
    expect(await attempts.get('shop', sent.id, failed.id)).toEqual(failed);
    const good = await attempts.listByEndpoint('shop', id, {
      statusCodeClass: 200,
      withMsg: true,
      tag: 'vip',
      ...withContent,
    });
    expect(good.data).toMatchObject([{ status: 0, triggerType: 1, msg: { id: sent.id, payload: { n: 1 } } }]);
    expect((await attempts.listByEndpoint('shop', id, { eventTypes: ['other.type'] })).data).toEqual([]);
    expect((await attempts.listAttemptedMessages('shop', id, { status: 0, ...withContent })).data).toMatchObject([
      { id: sent.id, statusText: 'success', nextAttempt: null, payload: { n: 1 } },
    ]);
    expect((await attempts.listAttemptedMessages('shop', id, { status: 2 })).data).toEqual([]);
    expect(await client.endpoint.getStats('shop', id)).toMatchObject({ success: 1, pending: 0 });
    expect(await client.endpoint.getStats('shop', id, { until: EPOCH })).toMatchObject({ success: 0 });
    if (version === '2.x')
      expect(await client.endpoint.getAttemptStats('shop', id)).toEqual({ success: 1, fail: 1, canceled: 0 });
    await attempts.expungeContent('shop', sent.id, failed.id);
    expect((await attempts.get('shop', sent.id, failed.id)).response).toBe('EXPUNGED');
  });

  test('recover, replay-missing, bulk-replay and their background tasks', async () => {
    const { site, client, receiver, id, post } = await startWithEndpoint(200, { disabled: true });
    const { endpoint, backgroundTask } = client;
    const finish = async (task) => {
      await site.run(2);
      expect(await backgroundTask.get(task.id)).toMatchObject({ status: 'finished', task: task.task });
      return task.task;
    };
    await post();
    await site.run(1);
    await endpoint.patch('shop', id, { disabled: false });
    expect(await finish(await endpoint.recover('shop', id, { since: EPOCH }))).toBe('endpoint.recover');
    expect(receiver.requests).toHaveLength(1);
    expect(await finish(await endpoint.bulkReplay('shop', id, { since: EPOCH, status: 0 }))).toBe(
      'endpoint.bulk-replay',
    );
    expect(receiver.requests).toHaveLength(2);
    const late = await site.receiver();
    await endpoint.create('shop', { url: late.url, uid: 'late' });
    expect(await finish(await endpoint.replayMissing('shop', 'late', { since: EPOCH }))).toBe('endpoint.replay');
    expect(late.bodies()).toEqual([{ n: 1 }]);
    expect((await backgroundTask.list()).data).toHaveLength(3);
  });

  test('event types and their examples', async () => {
    const { site, client, receiver, id, post } = await startWithEndpoint(200);
    const { eventType } = client;
    const schemas = { 1: { type: 'object', required: ['total'], examples: [{ total: 9 }] } };
    const made = await eventType.create({ name: 'order.paid', description: 'Paid', schemas });
    expect(await eventType.get('order.paid')).toEqual(made);
    await expect(post()).rejects.toMatchObject({ code: 422 });
    await client.endpoint.sendExample('shop', id, { eventType: 'order.paid' });
    await site.run();
    await client.endpoint.sendExample('shop', id, { eventType: 'issue.created' });
    await site.run();
    expect(receiver.bodies()).toMatchObject([{ total: 9 }, { type: 'issue.created' }]);
    expect(await eventType.patch('order.paid', { deprecated: true })).toMatchObject({ deprecated: true, schemas });
    expect(await eventType[put]('order.paid', { description: 'Free' })).toMatchObject({
      deprecated: false,
      schemas: null,
    });
    await post();
    await eventType.delete('order.paid');
    await expect(post()).rejects.toMatchObject({ code: 422 });
    const names = async (options) => (await eventType.list({ limit: 250, ...options })).data.map(({ name }) => name);
    expect(await names()).not.toContain('order.paid');
    expect(await names({ includeArchived: true, ...withContent })).toEqual(
      expect.arrayContaining(['order.paid', 'issue.created']),
    );
    expect((await eventType.create({ name: 'order.paid', description: 'Back' })).archived).toBe(false);
    await eventType.delete('order.paid', { expunge: true });
    await expect(eventType.get('order.paid')).rejects.toMatchObject({ code: 404 });
  });

  test("the site's events are the messages of the application jira, and fit their listed schema", async () => {
    const { site, client } = await start();
    await site.emit(range(2).map((number) => issueCreated(number, site.now())));
    await site.run();
    const { data } = await client.message.list('jira', withContent);
    const { schemas } = await client.eventType.get('issue.created');
    expect(data.map(({ payload }) => new Validator(schemas[1], '7').validate(payload).valid)).toEqual([true, true]);
  });

  test("the client's own retry of a post that was stored but not answered sends it once", async () => {
    const { site, receiver, post } = await startWithEndpoint(200);
    const stop = site.intercept(({ body }) =>
      body.includes('insert into messages') && stop() ? { kill: 'after' } : undefined,
    );
    await post({ eventId: 'e-1' });
    await site.run();
    expect(await site.sql('SELECT duplicates FROM messages')).toEqual([{ duplicates: 1 }]);
    expect(receiver.requests).toHaveLength(1);
  });

  test('a call that Hookline does not serve says so', async () => {
    const { client } = await start();
    await expect(client.integration.list('jira')).rejects.toMatchObject({
      code: 404,
      body: { detail: expect.stringContaining('does not serve GET /api/v1/app/jira/integration') },
    });
  });
});
