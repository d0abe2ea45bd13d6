import { Webhook } from 'standardwebhooks';
import { Webhook as SvixWebhook } from 'svix';
import { Webhook as SvixV1Webhook } from 'svix-v1';
import { expect, test } from 'vitest';
import { SITE } from '../../sandbox/forge/platform';
import {
  issueCommented,
  issueCreated,
  issueEdited,
  issueTransitioned,
  productEvent,
  sampleIssue,
} from '../../sandbox/jira/sample-events';
import { tablesOf } from '../support/database';
import { inTurn } from '../support/receiver';
import { DAY, HOUR, MINUTE, startSite } from '../support/site';

const only = (headers, prefix) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith(prefix)));

test('a Jira event arrives as a webhook that the standardwebhooks and svix packages verify', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const at = site.now() - 5000;
  await site.emit(issueCreated(1, at, { summary: 'Größe 日本語 🎉' }));
  await site.run();

  const [{ body, headers, method, json }] = hook.requests;
  const secret = await hook.secret();
  expect(method).toBe('POST');
  expect(json).toEqual({
    type: 'issue.created',
    timestamp: new Date(at).toISOString(),
    data: { atlassianId: 'sandbox-developer', issue: sampleIssue(1, at, { summary: 'Größe 日本語 🎉' }), site: SITE },
  });
  expect(new Webhook(secret).verify(body, only(headers, 'webhook-'))).toEqual(json);
  for (const Verifier of [SvixWebhook, SvixV1Webhook]) {
    new Verifier(secret).verify(body, only(headers, 'svix-'));
    expect(() => new Verifier(secret).verify(`${body} `, only(headers, 'svix-'))).toThrow();
  }
});

test('the trigger makes one push and nothing else, and a lone event costs two invocations and no Jira call', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { transform: '{"key": data.issue.key}' } });
  const before = { ...site.meters };
  const triggerCalls = [];
  site.observe((call) => call.invocation.functionKey === 'product-trigger' && triggerCalls.push(call.kind));
  await site.emit(issueCreated(1, site.now()));
  await site.run(2 * MINUTE);

  expect(hook.bodies()).toEqual([{ key: 'DEMO-1' }]);
  expect(triggerCalls).toEqual(['queue']);
  expect(site.meters.invocations - before.invocations).toBe(2);
  expect(site.meters.sqlStatements - before.sqlStatements).toBeLessThanOrEqual(10);
  expect(site.meters.jiraRequests).toBe(before.jiraRequests);
});

test('the log holds what was sent and what came back', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    answer: inTurn({ status: 500, body: 'Out of disk' }, { status: 200, body: 'Thanks' }),
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);

  const attempts = await hook.attempts();
  expect(attempts).toMatchObject([
    {
      status: 2,
      responseStatusCode: 500,
      response: 'Out of disk',
      cause: 'The receiver answered 500.',
      url: hook.url,
      msgId: hook.requests[0].id,
    },
    { status: 0, responseStatusCode: 200, response: 'Thanks', cause: null, triggerType: 0 },
  ]);
  const detail = await site.call('GET', `/app/jira/msg/${attempts[0].msgId}/attempt/${attempts[0].id}`);
  expect(detail.requestBody).toBe(hook.requests[0].body);
  expect(hook.requests[0].headers).toMatchObject(detail.request.headers);
  expect(detail.request.headers['svix-signature']).toBe(hook.requests[0].headers['svix-signature']);
});

test('an event delivered twice, at once or hours apart with another token and timestamp, is sent once', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const events = [issueCreated(1, site.now()), issueEdited(2, site.now(), 1), issueCommented(3, site.now(), 'Hello')];
  site.sandbox.events.copiesOf = () => [0, 0];
  await site.emit(events, events);
  await site.run(2 * HOUR);
  await site.emit(
    events.map((event) => Object.fromEntries(Object.entries({ ...event, timestamp: String(site.now()) }).reverse())),
  );
  await site.run(MINUTE);
  expect(
    hook
      .bodies()
      .map(({ type }) => type)
      .sort(),
  ).toEqual(['comment.created', 'issue.created', 'issue.updated']);
});

test('the same change made twice is two events', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const archived = (at) => productEvent('avi:jira:archived:version', at, { version: { id: '1', archived: true } });
  await site.emit(archived(site.now()), archived(site.now()), archived(site.now() + 1));
  await site.run();
  expect(hook.requests).toHaveLength(2);
});

test('a comment that is added and then edited gives comment.created and comment.updated', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const addedAt = site.now();
  await site.emit(issueCommented(1, addedAt, 'First'));
  await site.run(10);
  await site.emit(issueCommented(1, site.now(), 'Second', addedAt));
  await site.run(10);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['comment.created', 'comment.updated']);
});

test('endpoints get the types, families and conditions that they subscribe to', async () => {
  const site = await startSite();
  const transitions = await site.endpoint({ eventTypes: ['issue.transitioned'] });
  const comments = await site.endpoint({ eventTypes: ['comment.*'] });
  const urgent = await site.endpoint({ options: { condition: '$contains(data.issue.fields.summary, "urgent")' } });
  const at = site.now();
  await site.emit(
    issueTransitioned(1, at),
    issueCommented(1, at, 'Hi'),
    issueCreated(2, at, { summary: 'urgent: fix' }),
    issueEdited(3, at, 1),
  );
  await site.run(MINUTE);

  expect(transitions.bodies()).toMatchObject([
    { data: { transition: { from: { name: 'To Do' }, to: { id: '3', name: 'In Progress' } } } },
  ]);
  expect(comments.bodies()).toMatchObject([{ type: 'comment.created' }]);
  expect(urgent.bodies()).toMatchObject([{ data: { issue: { key: 'DEMO-2' } } }]);
});

test('odd, missing and unknown fields are delivered as they came', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['issue.updated'] });
  const fields = {
    assignee: null,
    issueType: { name: 'Bug' },
    updated: '2026-03-02T20:30:00.000+1100',
    customfield_1: ['\0', '\ud800', "'; --?"],
  };
  const changelog = { id: 7, items: [{ field: 'Key', fromString: 'A-1' }, null] };
  await site.emit({
    eventType: 'avi:jira:updated:issue',
    issue: { id: 1, key: 'A-2', fields },
    changelog,
    neverSeen: { a: 1 },
  });
  await site.run(MINUTE);
  await site.emit({ eventType: 'avi:jira:updated:issue', timestamp: 'soon', issue: null, changelog: 'none' });
  await site.run(MINUTE);

  const [odd, bare] = hook.bodies();
  expect(odd.timestamp).toBe('2026-03-02T09:30:00.000Z');
  expect(odd.data).toEqual({
    issue: { id: 1, key: 'A-2', fields: { ...fields, issuetype: { name: 'Bug' } } },
    changelog,
    neverSeen: { a: 1 },
    site: SITE,
  });
  expect(bare.data).toEqual({ issue: null, changelog: 'none', site: SITE });
});

test('an event of 190 KB, which the queue refuses, is delivered whole and at once', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const description = '"é\\'.repeat(31_500);
  expect(await site.emit(issueTransitioned(1, site.now()), issueCreated(2, site.now(), { description }))).toEqual([]);
  await site.run();
  expect(hook.bodies().find(({ type }) => type === 'issue.created').data.issue.fields.description).toBe(description);
});

test('after a rotation both secrets sign until the grace period ends', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const old = await hook.secret();
  const { key } = await site.call('POST', `${hook.path}/secret/rotate`, {});
  for (const [number, wait] of [
    [1, DAY - MINUTE],
    [2, 2 * MINUTE],
  ]) {
    await site.run(wait);
    await site.emit(issueCreated(number, site.now()));
    await site.run();
  }
  const signers = hook.requests.map(({ id, headers, body }) =>
    [old, key].map((secret) =>
      headers['webhook-signature']
        .split(' ')
        .includes(new Webhook(secret).sign(id, new Date(headers['webhook-timestamp'] * 1000), body)),
    ),
  );
  expect(signers).toEqual([
    [true, true],
    [false, true],
  ]);
  expect(await hook.secret()).toBe(key);
});

test("secrets and Forge's token reach no SQL row, queue event, log line or list", async () => {
  const site = await startSite();
  const seen = [];
  site.observe(({ kind, body }) => kind !== 'kvs' && seen.push(body));
  const echo = (request) => ({ status: 500, body: JSON.stringify(request.headers) });
  const hook = await site.endpoint({
    answer: echo,
    headers: { Authorization: 'Bearer hunter2-token', 'X-Team': 'payments' },
  });
  await site.emit(issueCreated(1, site.now()), issueCreated(2, site.now(), { description: 'x'.repeat(150_000) }));
  await site.run(MINUTE);

  expect(hook.requests[0].headers).toMatchObject({ authorization: 'Bearer hunter2-token', 'x-team': 'payments' });
  expect(await site.call('GET', `${hook.path}/headers`)).toEqual({
    headers: { 'X-Team': 'payments' },
    sensitive: ['Authorization'],
  });
  const appTables = (await tablesOf(site.database)).filter((table) => table !== 'sandbox_ledger');
  const rows = await Promise.all(appTables.map((table) => site.sql(`SELECT * FROM ${table}`)));
  const everything = JSON.stringify([
    seen,
    rows,
    site.logs,
    await hook.attempts(),
    await site.call('GET', '/app/jira/endpoint'),
  ]);
  expect(everything).toContain('payments');
  for (const secret of ['hunter2-token', (await hook.secret()).slice(6), 'sandbox-context-token', site.apiKey])
    expect(everything).not.toContain(secret);
  expect(JSON.stringify(site.sandbox.kvs.stored.all())).not.toContain(site.apiKey);
});
