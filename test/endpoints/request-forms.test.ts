import { expect, test } from 'vitest';
import {
  fileAttached,
  issueCommented,
  issueCreated,
  issuesLinked,
  productEvent,
  sprintStarted,
} from '../../sandbox/jira/sample-events';
import { readConfiguration } from '../../src/admin-ui/settings/read-configuration';
import { startAdminSite } from '../admin/support';
import { inTurn } from '../support/receiver';
import { seedJira } from '../support/seed-jira';
import { AWKWARD_SUMMARY, preview } from '../support/shaping';
import { MINUTE, startSite } from '../support/site';

const CLIENT = { type: 'oauth2', clientId: 'client', clientSecret: 'S3CRET:of/client' };

async function endpointAt(site, tail, { answer, ...fields } = {}) {
  const hook = await site.receiver(answer);
  const { id } = await site.call('POST', '/app/jira/endpoint', { url: hook.url + tail, ...fields });
  const attempts = async () => (await site.call('GET', `/app/jira/attempt/endpoint/${id}?order=ascending`)).data;
  return Object.assign(hook, { id, attempts, path: `/app/jira/endpoint/${id}` });
}

const pathsOf = (hook) => hook.requests.map(({ path }) => path);

test('a form, text or XML arrives as such, and a retry repeats it after the options have changed', async () => {
  const site = await startSite();
  const summary = 'data.issue.fields.summary';
  const formOptions = { bodyType: 'form', transform: `{"s": ${summary}, "n": [1, 2], "o": {"a": true}, "x": null}` };
  const form = await site.endpoint({ answer: inTurn(500, 200), options: formOptions, eventTypes: ['issue.*'] });
  const text = await site.endpoint({ options: { bodyType: 'text', transform: summary }, eventTypes: ['issue.*'] });
  const xml = await site.endpoint({
    headers: { 'Content-Type': 'application/xml' },
    options: { bodyType: 'text', transform: '"<key>" & data.issue.key & "</key>"' },
  });
  const wrong = await site.endpoint({ options: { bodyType: 'text', transform: 'data.issue' } });
  await site.emit(issueCreated(1, site.now(), { summary: AWKWARD_SUMMARY }));
  await site.run();
  await site.call('PATCH', form.path, { options: { bodyType: null } });
  await site.run(MINUTE);

  const sent = (hook) => hook.requests.slice(0, 2).map(({ headers, body }) => [headers['content-type'], body]);
  const pairs = [
    ['s', AWKWARD_SUMMARY],
    ['n', '1'],
    ['n', '2'],
    ['o', '{"a":true}'],
  ];
  expect(sent(form)).toEqual(Array(2).fill(['application/x-www-form-urlencoded', String(new URLSearchParams(pairs))]));
  expect(sent(text)[0]).toEqual(['text/plain; charset=utf-8', AWKWARD_SUMMARY]);
  expect(sent(xml)[0]).toEqual(['application/xml', '<key>DEMO-1</key>']);
  expect(wrong.requests).toEqual([]);
  expect((await wrong.attempts())[0].cause).toMatch(/must give text/);
  expect(await preview(site, { endpointId: xml.id })).toMatchObject({
    body: '<key>DEMO-42</key>',
    contentType: 'application/xml',
  });
  for (const options of [{ bodyType: 'text' }, { bodyType: 'form', preset: 'slack' }])
    expect((await site.api('POST', '/app/jira/endpoint', { url: text.url, options })).status).toBe(422);
});

test("Jira's variables are filled into the path and the query, and a retry goes to the same URL", async () => {
  const site = await startSite();
  const tail = `/\${project.key}/{issue.key}?comment=\${comment.id}&sprint={sprint.id}&json={a}`;
  const eventTypes = ['issue.*', 'comment.*', 'sprint.*'];
  const hook = await endpointAt(site, tail, { answer: inTurn(500, 200), eventTypes });
  const jira = await endpointAt(site, '/{issue.id}', { options: { format: 'jira' }, eventTypes: ['comment.*'] });
  const gone = await endpointAt(site, '/{issue.key}', { answer: 410, eventTypes: ['comment.*'] });
  const at = site.now();
  await site.emit(issueCommented(1, at, 'Hello'));
  await site.run(1);
  expect((await site.call('GET', hook.path)).health.failures).toBe(1);
  await site.run(MINUTE);
  await site.emit(sprintStarted(7, site.now()));
  await site.run(1);

  const commented = `/hook/DEMO/DEMO-1?comment=${at}&sprint=&json={a}`;
  expect(pathsOf(hook)).toEqual([commented, commented, '/hook//?comment=&sprint=7&json={a}']);
  expect((await hook.attempts())[0].url).toContain(commented);
  expect(pathsOf(jira)).toEqual(['/hook/10001']);
  expect([gone.requests.length, (await site.call('GET', gone.path)).disabled]).toEqual([1, false]);
  expect((await preview(site, { endpointId: hook.id })).url).toContain('/hook/DEMO/DEMO-42?comment=&');
});

test('a key that the event lacks is asked of Jira, and a path is never sent without it', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()), issueCreated(2, site.now()));
  const eventTypes = ['attachment.*', 'issue_link.*', 'version.*', 'worklog.*'];
  const hook = await endpointAt(site, '/{project.key}/{issue.key}?to={destinationIssue.key}', { eventTypes });
  for (const event of [
    fileAttached(1, site.now(), 'trace.log'),
    issuesLinked(1, 2, site.now()),
    productEvent('avi:jira:created:version', site.now(), { version: { id: '1', projectId: 10_000 } }),
    productEvent('avi:jira:created:worklog', site.now(), { worklog: { id: '1', issueId: '10002' } }),
    productEvent('avi:jira:created:worklog', site.now(), { worklog: { id: '2', issueId: '10404' } }),
  ]) {
    await site.emit(event);
    await site.run(1);
  }
  expect(pathsOf(hook)).toEqual([
    '/hook/DEMO/DEMO-1?to=',
    '/hook/DEMO/DEMO-1?to=DEMO-2',
    '/hook/DEMO/?to=',
    '/hook/DEMO/DEMO-2?to=',
  ]);
  expect((await hook.attempts()).at(-1).cause).toContain('needs {project.key}');
  expect((await preview(site, { endpointId: hook.id, eventType: 'worklog.created' })).url).toContain('/DEMO/DEMO-42');
});

test('a value stays inside its place in the URL, and a variable that cannot work is warned of', async () => {
  const site = await startSite();
  const hook = await endpointAt(site, '/a/{issue.key}/b', { eventTypes: ['order.paid'] });
  for (const key of ['../x?y#z@é', '..', '.', '%2e%2e']) {
    await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: { issue: { key } } });
    await site.run(1);
  }
  expect(pathsOf(hook)).toEqual(['/hook/a/..%2Fx%3Fy%23z%40%C3%A9/b', '/hook/a/%252e%252e/b']);
  expect((await hook.attempts())[1].cause).toMatch(/issue\.key.*another path/);

  const { origin, host } = new URL(hook.url);
  for (const [change, words] of [
    [{ url: `https://{issue.key}.${host}/` }, 'path or the query'],
    [{ url: `${origin}/\${issue.summary}` }, 'issue.summary'],
    [{ url: `${origin}/{{issue.key}}` }, 'one pair of braces'],
    [{ url: `${origin}/{issue.key}`, options: { batch: { maxEvents: 2, maxSeconds: 1 } } }, 'batch'],
  ]) {
    const { status, body } = await site.api('PATCH', hook.path, change);
    expect([status, body.warnings.join()]).toEqual([200, expect.stringContaining(words)]);
  }
});

test("a token request carries more parameters, and the server's own error is logged without secrets", async () => {
  const site = await startSite();
  const server = await site.receiver(({ body, headers }) => {
    const error_description = `Give a resource. Got ${headers.authorization} and ${CLIENT.clientSecret}.`;
    return new URLSearchParams(body).get('resource') === 'https://api.example.com/a b'
      ? { status: 200, body: '{"access_token":"token"}' }
      : { status: 400, body: JSON.stringify({ error: 'invalid_resource', error_description }) };
  });
  const auth = { ...CLIENT, tokenUrl: server.url };
  const hook = await site.endpoint({ options: { auth } });
  await site.emit(issueCreated(1, site.now()));
  await site.run();
  expect((await hook.attempts())[0].cause).toContain(
    '400: invalid_resource. It said: Give a resource. Got Basic [hidden] and [hidden].',
  );

  const withParameters = (parameters) => site.api('PATCH', hook.path, { options: { auth: { ...auth, parameters } } });
  expect((await withParameters({ client_secret: 'x' })).status).toBe(422);
  await withParameters({ resource: 'https://api.example.com/a b' });
  await site.run(MINUTE);
  expect(hook.requests).toHaveLength(1);
});

test('the body type, variables and token parameters survive an export and an import', async () => {
  const site = await startAdminSite();
  const { url } = await site.receiver();
  const auth = { ...CLIENT, tokenUrl: url };
  const options = { bodyType: 'form', auth: { ...auth, parameters: { resource: 'r' } } };
  const hook = await endpointAt(site, `/\${issue.key}`, { options });
  const before = await site.call('GET', hook.path);
  const exported = await site.admin('exportConfiguration');
  await site.call('PATCH', hook.path, { url, options: { bodyType: 'json', auth } });
  for (const item of readConfiguration(exported).filter(({ section }) => section === 'endpoints'))
    await site.admin('importEntry', item);
  expect(await site.call('GET', hook.path)).toMatchObject({ url: before.url, options: before.options });
  expect(before.options).toMatchObject({ bodyType: 'form', auth: { parameters: { resource: 'r' } } });

  await site.call('DELETE', hook.path);
  const planned = await site.admin('previewImport', { items: readConfiguration(exported) });
  expect(JSON.stringify(planned)).toContain('client id: client, resource: r');
});
