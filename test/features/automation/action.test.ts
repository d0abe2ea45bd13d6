import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, OUTSIDER, SUPPORT } from '../../../sandbox/jira/people';
import { issueCommented, issueCreated } from '../../../sandbox/jira/sample-events';
import { dataWarning } from '../../../src/features/automation/ui/data-warning';
import { startAdminSite } from '../../admin/support';
import { expectToFitCatalog } from '../../support/catalog';
import { inTurn } from '../../support/receiver';
import { MINUTE } from '../../support/site';

/** A site with the issue DEMO-1, and `rule`, which runs the action through the sandbox's route. */
async function startRules(fields = {}) {
  const site = await startAdminSite();
  await site.emit(issueCreated(1, site.now(), { summary: 'Checkout fails', ...fields }));
  await site.run();
  const post = (body) => fetch(`${site.url}/_sandbox/automation`, { method: 'POST', body: JSON.stringify(body) });
  const rule = async (inputs, more = {}) => (await post({ inputs, ...more })).json();
  const open = (options = {}, rest = {}) => site.endpoint({ options: { automation: true, ...options }, ...rest });
  return Object.assign(site, { post, rule, open });
}

const refused = (...patterns) => ({ errors: patterns.map((pattern) => ({ message: expect.stringMatching(pattern) })) });

test("a rule's event goes to its endpoint alone, signed and retried, whatever the endpoint subscribes to", async () => {
  const site = await startRules();
  const hook = await site.open(
    { projects: ['OPS'] },
    { uid: 'pager', eventTypes: ['sprint.*'], answer: inTurn(503, 204) },
  );
  const [other, chat] = [await site.open(), await site.open({ preset: 'slack' })];
  const inputs = { name: 'SLA breached', issueKey: 'DEMO-1', data: '{"sla": "First response"}' };
  const { messageId } = await site.rule({ ...inputs, endpoint: 'pager' }, { accountId: DEVELOPER });
  await site.rule({ ...inputs, endpoint: chat.id });
  await site.run(MINUTE);

  expect(hook.requests.map(({ id, status }) => `${id} ${status}`)).toEqual([`${messageId} 503`, `${messageId} 204`]);
  const [{ body, headers }] = hook.requests;
  const event = new Webhook(await hook.secret()).verify(body, headers);
  expectToFitCatalog(event);
  expect(event).toMatchObject({
    type: 'automation.triggered',
    data: {
      name: 'SLA breached',
      data: { sla: 'First response' },
      atlassianId: DEVELOPER,
      issue: { key: 'DEMO-1', fields: { summary: 'Checkout fails' } },
    },
  });
  expect(other.requests).toEqual([]);
  expect(chat.requests).toMatchObject([{ body: expect.stringMatching(/SLA breached.*DEMO-1.*First response/) }]);

  const again = await site.rule({ ...inputs, endpoint: 'pager' }, { accountId: DEVELOPER });
  await site.call('POST', `/app/jira/msg/${messageId}/endpoint/pager/resend`);
  await site.run(MINUTE);
  expect(
    hook.requests
      .slice(2)
      .map(({ id }) => id)
      .sort(),
  ).toEqual([messageId, again.messageId].sort());
});

test('what smart values hold stays text, and JSON keeps its numbers', async () => {
  const site = await startRules();
  const hook = await site.open();
  const sent = async (data) => {
    await site.rule({ endpoint: hook.id, name: "'; DROP TABLE messages; --", issueKey: '', data });
    await site.run();
    return hook.requests.at(-1);
  };
  for (const text of ['42', 'true', '"quoted"', '[P1] "Down"\n$now() {{issue.key}} $& \\ 😀']) {
    const { data } = (await sent(text)).json;
    expect([data.data, data.dataError, data.issue]).toEqual([text, undefined, undefined]);
    expect(data.name).toBe("'; DROP TABLE messages; --");
  }
  const broken = '{"summary": "It says "no""}';
  expect((await sent(broken)).json.data).toMatchObject({ data: broken, dataError: expect.stringContaining('JSON') });
  expect((await sent('{ "id": 12345678901234567890 }')).body).toContain('"data":{"id":12345678901234567890}');
  expect((await sent('["\ud83d"]')).json.data.data).toEqual(['\ufffd']);
  expect((await sent('')).json.data.data).toBe(null);
});

test('a refusal says why, and sends nothing', async () => {
  const site = await startRules();
  const [hook, closed] = [await site.open(), await site.endpoint()];
  const endpoint = hook.id;
  for (const [inputs, cause, more] of [
    [{ endpoint: closed.id }, /does not exist, or does not allow Automation rules/],
    [{ endpoint: 'none' }, /does not exist, or does not allow Automation rules/],
    [{ endpoint: ' ' }, /No endpoint is chosen/],
    [{ endpoint, issueKey: 'DEMO-1, DEMO-2' }, /"DEMO-1, DEMO-2" is not the key of one issue/],
    [{ endpoint, issueKey: 'DEMO-9' }, /DEMO-9 does not exist, or .* cannot see it/],
    [{ endpoint, issueKey: 'DEMO-1' }, /DEMO-1 does not exist, or .* cannot see it/, { accountId: OUTSIDER }],
    [{ endpoint, issueKey: 'DEMO-1' }, /allow access/, { accountId: SUPPORT, hasConsented: false }],
    [{ endpoint, name: 'n'.repeat(501) }, /at most 500 characters/],
    [{ endpoint, data: 'd'.repeat(100_001) }, /at most 100000 characters/],
    [{ endpoint, data: '\u0001'.repeat(100_000) }, /more than 400000 bytes/],
    [{ endpoint, data: '['.repeat(65) + ']'.repeat(65) }, /64 levels/],
  ])
    expect(await site.rule(inputs, more)).toEqual(refused(cause));
  for (const inputs of [{}, { endpoint, url: 'x' }, { endpoint, data: {} }])
    expect((await site.post({ inputs })).status).toBe(400);
  await site.run(MINUTE);
  expect([...hook.requests, ...closed.requests]).toEqual([]);

  await site.call('PATCH', hook.path, { disabled: true });
  expect(await site.rule({ endpoint })).toEqual(refused(/is disabled. Hookline has kept the event/));
  await site.run();
  await site.call('PATCH', hook.path, { disabled: false });
  await hook.recover();
  await site.run(MINUTE);
  expect(hook.bodies()).toMatchObject([{ type: 'automation.triggered' }]);
});

test("an endpoint's extra fields are read as the rule's user, and the app adds none", async () => {
  const site = await startRules({ labels: ['pay'], environment: 'e'.repeat(150_000) });
  const fields = ['labels', 'environment'];
  const [plain, batched, inJiraFormat] = [
    await site.open({ fields }),
    await site.open({ fields, batch: { maxEvents: 5, maxSeconds: 1 } }),
    await site.open({ format: 'jira' }),
  ];
  for (const { id } of [plain, batched, inJiraFormat]) await site.rule({ endpoint: id, issueKey: 'DEMO-1' });
  await site.rule({ endpoint: plain.id, issueKey: 'DEMO-1', data: '語'.repeat(100_000) });
  const asked = [];
  site.observe(({ kind, path }) => kind === 'jira' && asked.push(path));
  await site.run(MINUTE);
  expect(asked.filter((path) => path.includes('/issue/'))).toEqual([]);
  expect(batched.bodies()[0].data.events[0].data.issue.fields.labels).toEqual(['pay']);
  expect(inJiraFormat.bodies()[0].issue.fields).not.toHaveProperty('labels');
  const kept = plain.bodies().map(({ data }) => [fields.filter((id) => data.issue.fields[id]), data.omittedFields]);
  expect(kept).toHaveLength(2);
  expect(kept).toContainEqual([fields, undefined]);
  expect(kept).toContainEqual([['labels'], ['environment']]);
});

test('an endpoint that withholds gets no secured issue and no restricted comment', async () => {
  const site = await startRules({ security: { id: '10100', name: 'Staff' } });
  const comment = (text, offset, more) => {
    const event = issueCommented(2, site.now() + offset, text);
    return { ...event, comment: { ...event.comment, ...more } };
  };
  await site.emit(
    issueCreated(2, site.now()),
    comment('For everyone', 1),
    comment('For agents', 2, { jsdPublic: false }),
  );
  await site.run(MINUTE);
  const strict = await site.open({
    restricted: 'withhold',
    fields: ['comment'],
    projects: ['OPS'],
    condition: 'false',
  });
  const [lax, changed] = [await site.open(), await site.open({ delaySeconds: 30 })];
  expect(await site.rule({ endpoint: strict.id, issueKey: 'DEMO-1' })).toEqual(refused(/DEMO-1 has a security level/));
  await site.rule({ endpoint: strict.id, issueKey: 'DEMO-2' });
  await site.rule({ endpoint: strict.id, name: 'Nightly' });
  for (const { id } of [lax, changed]) await site.rule({ endpoint: id, issueKey: 'DEMO-1' });
  await site.run(5);
  await site.call('PATCH', changed.path, { options: { restricted: 'withhold' } });
  await site.run(MINUTE);
  expect([strict, lax, changed].map(({ requests }) => requests.length)).toEqual([2, 1, 0]);
  expect(JSON.stringify(strict.bodies())).toContain('For everyone');
  expect(JSON.stringify(strict.bodies())).not.toContain('For agents');
});

test('a passing fault is retried, and a lasting one is told in words', async () => {
  const site = await startRules();
  const hook = await site.open();
  const inputs = { endpoint: hook.id, issueKey: 'DEMO-1' };
  const isInsert = ({ body }) => body.includes('insert into messages');
  const failing = async (matches, fault, times) => {
    let left = times;
    const stop = site.intercept((call) => (matches(call) && left-- > 0 ? fault : undefined));
    return site.rule(inputs).finally(stop);
  };
  const isJira = ({ kind }) => kind === 'jira';
  expect(await failing(isJira, { fail: 'before', status: 503 }, 2)).toHaveProperty('messageId');
  expect(await failing(isInsert, { fail: 'after', status: 500 }, 1)).toHaveProperty('messageId');
  expect(await failing(isJira, { fail: 'before', status: 503 }, 99)).toEqual(refused(/nothing was sent.*503/));
  expect(await failing(isInsert, { fail: 'before', status: 500 }, 99)).toEqual(refused(/storage failed/));
  await site.run(MINUTE);
  expect(hook.requests).toHaveLength(2);
});

test('the form lists the open endpoints by name, to those who write rules', async () => {
  const site = await startRules();
  const { id } = await site.open({}, { description: 'Pager' });
  await site.endpoint({ description: 'Closed' });
  const list = (accountId) =>
    site.sandbox.invoke({ module: 'action', functionKey: 'listEndpoints', payload: {}, accountId });
  for (const author of [ADMIN, DEVELOPER])
    expect((await list(author)).value).toEqual([{ id, uid: null, name: 'Pager', status: 'active' }]);
  expect((await list(SUPPORT)).error.kind).toBe('forbidden');

  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  const { url } = await site.receiver();
  const elsewhere = await site.call('POST', '/app/shop/endpoint', { url });
  const { warnings } = await site.call('POST', '/app/jira/endpoint', { url, eventTypes: ['automation.triggered'] });
  expect(warnings).toEqual([expect.stringContaining('until the endpoint allows Automation rules')]);
  const options = { automation: true };
  expect((await site.api('POST', '/app/shop/endpoint', { url, options })).status).toBe(422);
  expect((await site.api('PATCH', `/app/shop/endpoint/${elsewhere.id}`, { options })).status).toBe(422);

  const post = async (eventType) => (await site.api('POST', '/app/jira/msg', { eventType, payload: {} })).status;
  expect([await post('automation.finished'), await post('automation.triggered')]).toEqual([202, 202]);
});

test('the form warns of JSON that a smart value can break', () => {
  expect(dataWarning('{"s": "{{issue.summary}}"}')).toContain('Write {{issue.summary.jsonEncode}}');
  expect(dataWarning('{"key": "{{issue.key}}",}')).toContain('not valid JSON');
  for (const fine of ['{{issue.summary}}', '[P1] {{issue.summary}}', '{"a": {"s": {{issue.summary.asJsonString}}}}'])
    expect(dataWarning(fine)).toBeUndefined();
});
