import { Svix } from 'svix-v1';
import { expect, test } from 'vitest';
import { issueEdited } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { inTurn } from '../../support/receiver';
import { HOUR, MINUTE, range, startSite } from '../../support/site';
import { seedMessages } from '../upkeep/support';
import { EVER, numbersOf, replay } from './support';

const ONE_TRY = { retrySeconds: [] };
const iso = (time) => new Date(time).toISOString();
const post = (site, n, fields) =>
  site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: { n }, ...fields });

test('each filter sends what it counted, with the ids and bytes of the first time', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: ({ json }) => ({ 2: 404, 4: 503 })[json.n] ?? 200, options: ONE_TRY });
  const fields = [{ channels: ['eu'] }, { tags: ['vip'] }, { eventType: 'user_x.made' }, { eventType: 'userax.made' }];
  const times = [];
  for (const [index, extra] of fields.entries()) {
    times.push(iso(site.now()));
    await post(site, index + 1, extra);
    await site.run(10);
  }
  const first = hook.requests.map(({ id, body }) => `${id} ${body}`);
  const path = `${hook.path}/bulk-replay`;
  for (const [filter, numbers] of [
    [{}, [1, 2, 3, 4]],
    [{ status: 0 }, [1, 3]],
    [{ status: 2 }, [2, 4]],
    [{ statusCodeClass: 400 }, [2]],
    [{ eventTypes: ['order.paid'] }, [1, 2]],
    [{ eventTypes: ['user_x.*'] }, [3]],
    [{ channel: 'eu' }, [1]],
    [{ channel: 'e' }, []],
    [{ tag: 'vip' }, [2]],
    [{ since: times[1], until: times[2] }, [2, 3]],
  ]) {
    expect(numbersOf(await replay(site, [hook], path, filter)), JSON.stringify(filter)).toEqual(numbers);
  }
  expect(new Set(hook.requests.map(({ id, body }) => `${id} ${body}`))).toEqual(new Set(first));
});

test('a coalesced window is one delivery, and matches by any of its events', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  for (const edit of range(3)) {
    await site.emit(issueEdited(1, site.now(), edit));
    await site.run(2);
  }
  const afterFirstEdit = iso(site.now() - 3000);
  await site.run(MINUTE);
  for (const filter of [{}, { since: afterFirstEdit }]) {
    const received = await replay(site, [hook], `${hook.path}/bulk-replay`, filter);
    expect(received.map(({ body }) => body)).toEqual([hook.requests[0].body]);
  }
});

test("an application's replay reaches each enabled endpoint", async () => {
  const site = await startSite();
  const hooks = [await site.endpoint(), await site.endpoint(), await site.endpoint({ disabled: true })];
  for (const n of range(2)) await post(site, n);
  await site.run(10);
  await replay(site, hooks, '/app/jira/bulk-replay');
  expect(hooks.map(({ requests }) => requests.length)).toEqual([4, 4, 0]);
});

test('replaying what is pending brings its retry forward', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200), options: { retrySeconds: [HOUR] } });
  await post(site, 1);
  await site.run(10);
  expect(await replay(site, [hook], `${hook.path}/bulk-replay`, { status: 1 })).toHaveLength(1);
  await site.run(2 * HOUR);
  expect(hook.requests).toHaveLength(2);
});

test('an endpoint gets what it missed before it existed and while it was disabled, once', async () => {
  const site = await startSite();
  await post(site, 1);
  await post(site, 2, { eventType: 'order.lost' });
  await site.run(10);
  const hook = await site.endpoint({ answer: inTurn(200, 500, 200), eventTypes: ['order.paid'], options: ONE_TRY });
  for (const n of [3, 4, 5]) {
    if (n === 5) await site.call('PATCH', hook.path, { disabled: true });
    await post(site, n);
    await site.run(10);
  }
  const path = `${hook.path}/replay-missing`;
  expect(await site.api('POST', path, EVER)).toMatchObject({ status: 409 });
  await site.call('PATCH', hook.path, { disabled: false });
  expect(numbersOf(await replay(site, [hook], path))).toEqual([1, 5]);
  expect(await replay(site, [hook], path)).toEqual([]);
});

test("today's transform makes a new delivery under a new id, which then stands for the old one", async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    answer: ({ json }) => (json.old ? 400 : 200),
    options: { ...ONE_TRY, transform: '{"old": true}' },
  });
  await site.emit(range(3).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(MINUTE);
  await site.call('PATCH', hook.path, { options: { transform: '{"changes": data.changelog.items.toString}' } });
  const path = `${hook.path}/bulk-replay`;
  const [reshaped] = await replay(site, [hook], path, { status: 2, currentTransform: true });
  expect(reshaped.json).toEqual({ changes: ['Edit 1', 'Edit 2', 'Edit 3'] });
  expect(reshaped.id).not.toBe(hook.requests[0].id);

  expect(await replay(site, [hook], path, { status: 2 })).toEqual([]);
  expect(await replay(site, [hook], path)).toMatchObject([{ id: reshaped.id, body: reshaped.body }]);
  await site.call('PATCH', hook.path, { options: { transform: '{"count": data.coalesced.count}' } });
  expect(await replay(site, [hook], path, { currentTransform: true })).toMatchObject([{ json: { count: 3 } }]);
});

test("one delivery is replayed by its id, as it was or with today's transform in place of its retries", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 500, 200), options: { retrySeconds: [HOUR, HOUR] } });
  const other = await site.endpoint({ eventTypes: ['none'] });
  const message = await post(site, 1);
  await site.run(10);
  const [{ deliveryId: id }] = (await site.call('GET', `${hook.path}/msg`)).data;
  expect(await hook.attempts()).toMatchObject([{ deliveryId: id }]);
  await site.call('PATCH', hook.path, { options: { transform: '{"twice": 2 * n}' } });
  expect(await site.api('POST', `${other.path}/delivery/${id}/replay`, {})).toMatchObject({ status: 404 });
  expect(await site.call('POST', `${hook.path}/delivery/${id}/replay`, {})).toEqual({ deliveryId: id });
  await site.run(10);
  const { deliveryId } = await site.call('POST', `${hook.path}/delivery/${id}/replay`, { currentTransform: true });
  await site.run(2 * HOUR);
  expect(hook.requests.map((request) => [request.id, request.json])).toEqual([
    [message.id, { n: 1 }],
    [message.id, { n: 1 }],
    [deliveryId, { twice: 2 }],
  ]);
});

test('a long replay keeps pace with each endpoint, shows its progress and can be canceled', async () => {
  const site = await startSite({ enforcesRates: false });
  await seedMessages(site, 520);
  const [slow, quick] = [await site.endpoint({ throttleRate: 1 }), await site.endpoint()];
  const tasks = [];
  for (const { path } of [slow, quick]) tasks.push(await site.call('POST', `${path}/replay-missing`, EVER));
  await site.run(10);
  expect(new Set(quick.requests.map(({ id }) => id)).size).toBe(520);
  const task = `${slow.path}/task/${tasks[0].id}`;
  expect(await site.call('GET', task)).toMatchObject({ status: 'running', data: { total: 520, messagesSent: 500 } });
  expect(await site.call('POST', `${task}/cancel`)).toMatchObject({ status: 'canceled' });
  await site.call('PATCH', slow.path, { throttleRate: null });
  await site.run(10 * MINUTE);
  expect(slow.requests).toHaveLength(500);
  expect(await site.call('POST', `/background-task/${tasks[1].id}/cancel`)).toMatchObject({ status: 'finished' });
});

test('a replay that is killed at any write sends and counts each delivery once', async () => {
  await withEachKill(
    async (site) => {
      const hook = await site.endpoint();
      await post(site, 1);
      await site.run(10);
      const { id } = await site.call('POST', `${hook.path}/bulk-replay`, { ...EVER, currentTransform: true });
      return async () => {
        await site.run(10 * MINUTE);
        expect(new Set(hook.requests.map((request) => request.id)).size).toBe(2);
        expect(await site.call('GET', `/background-task/${id}`)).toMatchObject({
          status: 'finished',
          data: { messagesSent: 1 },
        });
      };
    },
    ({ body }) => /update `jobs` set `status`|insert ignore into `deliveries`/.test(body),
  );
});

test("Svix's client starts and follows tasks, and an endpoint sees only its own", async () => {
  const site = await startSite();
  const [hook, other] = [await site.endpoint(), await site.endpoint()];
  await post(site, 1);
  await site.run(10);
  const svix = new Svix(site.apiKey, { serverUrl: site.apiUrl });
  const bulk = await svix.endpoint.bulkReplay('jira', hook.id, { since: new Date(0) });
  const missing = await svix.endpoint.replayMissing('jira', other.id, { since: new Date(0) });
  await site.run(10);
  expect(await svix.backgroundTask.get(bulk.id)).toMatchObject({
    task: 'endpoint.bulk-replay',
    status: 'finished',
    data: { appId: 'app_jira', endpointId: hook.id, messagesSent: 1 },
  });
  expect((await svix.backgroundTask.list({ task: 'endpoint.replay' })).data).toMatchObject([{ id: missing.id }]);
  expect((await svix.backgroundTask.list({ task: 'sdk.generate' })).data).toEqual([]);
  expect((await svix.backgroundTask.list({ status: 'running' })).data).toEqual([]);
  expect((await site.call('GET', '/app/jira/task')).data).toHaveLength(2);
  expect((await site.call('GET', `${hook.path}/task`)).data).toMatchObject([{ id: bulk.id }]);
  expect(await site.api('GET', `${other.path}/task/${bulk.id}`)).toMatchObject({ status: 404 });
  expect(await site.api('POST', `${other.path}/task/${bulk.id}/cancel`)).toMatchObject({ status: 404 });
});

test('a replay stops for an endpoint that is disabled meanwhile, and says so', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await post(site, 1);
  await site.run(10);
  const stop = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  const { id } = await site.call('POST', `${hook.path}/bulk-replay`, EVER);
  await site.call('PATCH', hook.path, { disabled: true });
  stop();
  await site.run(6 * MINUTE);
  expect((await site.call('GET', `/background-task/${id}`)).data).toMatchObject({
    messagesSent: 0,
    endpointsStopped: 1,
  });
  expect(hook.requests).toHaveLength(1);
});

test('an expunged message is not replayed', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const { id } = await post(site, 1);
  await site.run(10);
  const later = await site.endpoint();
  await site.call('DELETE', `/app/jira/msg/${id}/content`);
  expect(await replay(site, [hook], `${hook.path}/bulk-replay`)).toEqual([]);
  expect(await replay(site, [later], `${later.path}/replay-missing`)).toEqual([]);
  const [delivery] = await site.sql('SELECT id FROM deliveries');
  expect(await site.api('POST', `${hook.path}/delivery/${delivery.id}/replay`, {})).toMatchObject({ status: 409 });
});

test('a bad filter is refused with its cause', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  for (const [body, field] of [
    [{}, 'since'],
    [{ since: iso(2000), until: iso(1000) }, 'until'],
    [{ ...EVER, status: 3 }, 'status'],
    [{ ...EVER, statusCodeClass: 404 }, 'statusCodeClass'],
  ]) {
    expect(await site.api('POST', `${hook.path}/bulk-replay`, body)).toMatchObject({
      status: 422,
      body: { detail: [{ loc: ['body', field] }] },
    });
  }
});
