// In each feature's long work, one item's lasting fault costs the others nothing, and Jira refusing the app ends nothing.
import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { issueCreated, productEvent } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { seedJira } from '../support/seed-jira';
import { HOUR, MINUTE, range, startSite } from '../support/site';
import { emitIssues, mailOf } from './alerts/support';
import { cascaded, eventsOf, OPS, OPTED_IN, WEB } from './cascade/support';
import { noteEndpoint, openFiller, sendFiller, sentMail, startSiteWithIssue, storedParts } from './notes/support';
import { EVER, numbersOf } from './replay/support';

const BAD_VALUE = { fail: 'before', errno: 1366 };
const CAUSE = expect.stringContaining('injected');
const refusal = (status) => ({ fail: 'before', status });

/** Fails every call that holds all these words. Gives the way to stop. */
const failWith = (site, fault, ...words) =>
  site.intercept(({ path, body }) => (words.every((word) => `${path} ${body}`.includes(word)) ? fault : undefined));
const refuseApp = (site) => site.intercept(({ kind }) => (kind === 'jira' ? refusal(403) : undefined));
const failingJobs = async (site) =>
  (await site.sql('SELECT kind FROM jobs WHERE error IS NOT NULL')).map(({ kind }) => kind);

test('a sync sets aside an issue that cannot be stored, and sends the rest', async () => {
  const site = await startSite();
  await site.sandbox.lose(range(5).map((number) => issueCreated(number, site.now() - 86_400_000)));
  const hook = await site.endpoint();
  failWith(site, BAD_VALUE, 'insert into messages', 'DEMO-2');
  const { id } = await site.call('POST', `${hook.path}/sync`, { projects: ['DEMO'] });
  await site.run(7 * MINUTE);
  expect(hook.requests).toHaveLength(4);
  expect(await site.call('GET', `/background-task/${id}`)).toMatchObject({
    status: 'finished',
    data: { messagesSent: 4, error: null, setAside: { count: 1, items: [{ name: 'DEMO-2', cause: CAUSE }] } },
  });
});

async function startWithFailures(endpoints, messages) {
  const site = await startSite();
  let status = 404;
  const hooks = [];
  for (const _ of range(endpoints))
    hooks.push(
      await site.endpoint({ answer: () => status, eventTypes: ['order.paid'], options: { retrySeconds: [] } }),
    );
  for (const n of range(messages))
    await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: { n } });
  await site.run(10);
  status = 200;
  for (const hook of hooks) hook.requests.length = 0;
  const recover = async () => {
    const { id } = await site.call('POST', '/app/jira/bulk-replay', { ...EVER, status: 2 });
    await site.run(5 * MINUTE);
    return site.call('GET', `/background-task/${id}`);
  };
  return { site, hooks, recover };
}

test('a replay sets aside a delivery that cannot be started, and a later replay sends it', async () => {
  const { site, hooks, recover } = await startWithFailures(1, 4);
  const [{ id, message_id: name }] = await site.sql('SELECT id, message_id FROM deliveries ORDER BY id LIMIT 1');
  const mend = failWith(site, BAD_VALUE, 'update `deliveries`', id);
  expect(await recover()).toMatchObject({
    status: 'finished',
    data: { messagesSent: 3, setAside: { count: 1, items: [{ name: expect.stringContaining(name), cause: CAUSE }] } },
  });
  mend();
  expect((await recover()).data).toMatchObject({ messagesSent: 1, setAside: null });
  expect(numbersOf(hooks[0].requests)).toEqual([1, 2, 3, 4]);
});

test('a replay to many endpoints sets aside the one whose log cannot be read', async () => {
  const { site, hooks, recover } = await startWithFailures(2, 2);
  site.intercept(({ body }) =>
    /^\{"query":"\(?select/.test(body) &&
    body.includes('failed') &&
    body.includes(hooks[0].id) &&
    !body.includes(hooks[1].id)
      ? BAD_VALUE
      : undefined,
  );
  expect(await recover()).toMatchObject({
    status: 'finished',
    data: { messagesSent: 2, setAside: { count: 1, items: [{ name: hooks[0].id, cause: CAUSE }] } },
  });
  expect(numbersOf(hooks[1].requests)).toEqual([1, 2]);
});

async function startWithProjects() {
  const site = await startSite();
  const events = eventsOf(site);
  await seedJira(site, events.issue('created', OPS, 1, HOUR), events.issue('created', WEB, 2, HOUR));
  const indexed = async () => (await site.sql('SELECT id FROM cascade_index ORDER BY id')).map(({ id }) => id);
  return { site, ...events, indexed, state: () => site.call('GET', '/cascade/backfill') };
}

test('the backfill passes over no project while Jira refuses the whole app', async () => {
  const { site, state } = await startWithProjects();
  let hasBegun = false;
  const mend = site.intercept(({ kind, path }) => {
    hasBegun ||= path.includes('/versions');
    return hasBegun && kind === 'jira' ? refusal(403) : undefined;
  });
  await site.endpoint(OPTED_IN);
  await site.run(HOUR);
  expect(await state()).toMatchObject({ status: 'waiting', skipped: 0, problem: expect.stringContaining('403') });
  mend();
  await site.run(6 * MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', skipped: 0, indexed: 2 });
});

test.each([
  ['cannot be stored', BAD_VALUE, ['insert into `cascade_index`', 'issue:10001'], { status: 'complete', skipped: 1 }],
  ['always answers 500', refusal(500), ['/search/jql', OPS.id], { status: 'waiting', skipped: 0 }],
])('the backfill reads on past a project that %s, and names it', async (_, fault, words, expected) => {
  const { site, indexed, state } = await startWithProjects();
  failWith(site, fault, ...words);
  await site.endpoint(OPTED_IN);
  await site.run(5 * MINUTE);
  expect(await indexed()).toEqual(['issue:10002']);
  expect(await state()).toMatchObject({ ...expected, problem: expect.stringContaining(OPS.id) });
});

test('a deletion that cannot be reported waits with its cause, and holds up no other', async () => {
  const { site, issue, comment, state } = await startWithProjects();
  const hook = await site.endpoint(OPTED_IN);
  await site.emit(
    comment('created', OPS, 1, '70707'),
    comment('created', OPS, 1, '8'),
    comment('created', WEB, 2, '9'),
  );
  await site.run(MINUTE);
  const mend = failWith(site, BAD_VALUE, 'insert into messages', '70707');
  await site.emit(issue('deleted', OPS, 1), issue('deleted', WEB, 2));
  await site.run(2 * MINUTE);
  expect(cascaded(hook)).toEqual(['comment 8', 'comment 9']);
  expect((await state()).deletions).toEqual({ pending: true, problem: CAUSE });
  mend();
  await site.run(6 * MINUTE);
  expect(cascaded(hook)).toEqual(['comment 70707', 'comment 8', 'comment 9']);
});

test("a schedule's run that meets an unforeseen fault fails with the cause, and the next one goes out", async () => {
  const site = await startSite({ startAt: Date.parse('2026-03-02T07:58:00Z') });
  await seedJira(site, issueCreated(1, site.now()));
  const hook = await site.endpoint({ eventTypes: ['schedule.*'] });
  const { id } = await site.call('POST', '/schedule', { name: 'A', cron: '*/10 * * * *', jql: 'project = DEMO' });
  const mend = failWith(site, BAD_VALUE, 'insert into messages', 'schedule.triggered');
  await site.run(5 * MINUTE);
  expect((await site.call('GET', `/schedule/${id}`)).lastRun).toMatchObject({ status: 'failed', problem: CAUSE });
  mend();
  await site.run(10 * MINUTE);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['schedule.failed', 'schedule.triggered']);
});

test('a note whose events cannot be stored keeps no other from expiring', async () => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site, { eventTypes: ['secure_note.expired'] });
  const [faulty, sound] = [await sendFiller(site, { lifetime: '1h' }), await sendFiller(site, { lifetime: '1h' })];
  await site.run(59 * MINUTE);
  const mend = failWith(site, BAD_VALUE, 'insert into messages', faulty.id);
  await site.run(5 * MINUTE);
  expect(hook.bodies().map(({ data }) => data.note.id)).toEqual([sound.id]);
  expect(await failingJobs(site)).toEqual(['notes.tend_one']);
  mend();
  await site.run(10 * MINUTE);
  expect([hook.requests.length, storedParts(site), await failingJobs(site)]).toEqual([2, [], []]);
});

test("a note's mail waits while Jira refuses the whole app, and a mail that is refused by itself is shown", async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  const mend = refuseApp(site);
  await site.run(40 * MINUTE);
  mend();
  await site.run(6 * MINUTE);
  expect(sentMail(site).filter(({ subject }) => subject === 'You have a secure note')).toHaveLength(1);
  failWith(site, refusal(403), '/notify');
  await openFiller(site, note);
  await site.run(MINUTE);
  expect(await failingJobs(site)).toEqual(['notes.mail']);
});

test('a note is not destroyed with its former project while Jira refuses the app', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  await site.run(10);
  const [{ project_id: id }] = await site.sql('SELECT project_id FROM notes');
  await seedJira(site, eventsOf(site).issue('updated', WEB, 1));
  const mend = refuseApp(site);
  await site.emit(productEvent('avi:jira:deleted:project', site.now(), { project: { id, key: 'DEMO' } }));
  await site.run(MINUTE);
  mend();
  await site.run(6 * MINUTE);
  expect(await site.sql(`SELECT state FROM notes WHERE id = '${note.id}'`)).toEqual([{ state: 'unread' }]);
});

test.each(['/notify', '/permissions/check'])(
  "one recipient's fault at %s keeps an alert from nobody else",
  async (path) => {
    const site = await startAdminSite();
    await site.call('PATCH', '/settings', { alertRecipients: [DEVELOPER, SUPPORT] });
    await site.endpoint({ answer: 410 });
    const mend = failWith(site, refusal(500), path, DEVELOPER);
    await emitIssues(site, 1);
    await site.run(2 * MINUTE);
    expect(mailOf(site).flatMap(({ to }) => to)).toEqual([SUPPORT]);
    mend();
    await site.run(10 * MINUTE);
    expect(mailOf(site).flatMap(({ to }) => to)).toEqual([SUPPORT, DEVELOPER]);
  },
);

test('a payload that cannot be erased keeps no other past its time', async () => {
  const site = await startSite();
  const messages = range(3).map((n) => ({ eventType: 'order.paid', payload: { n }, payloadRetentionHours: 1 }));
  await site.call('POST', '/app/jira/msg/bulk', { messages });
  await site.run(MINUTE);
  const [{ id }] = await site.sql('SELECT id FROM messages');
  failWith(site, BAD_VALUE, 'update `messages`', id);
  await site.run(HOUR + 6 * MINUTE);
  expect(await site.sql('SELECT id FROM messages WHERE problem IS NULL')).toEqual([{ id }]);
  expect(await failingJobs(site)).toEqual(['message.expire']);
});

test("a secret that cannot be erased keeps none of a deleted application's others", async () => {
  const site = await startSite();
  const app = await site.call('POST', '/app', { name: 'Shop' });
  const ids = [];
  for (const _ of range(10))
    ids.push((await site.call('POST', `/app/${app.id}/endpoint`, { url: (await site.receiver()).url })).id);
  const withSecrets = () => ids.filter((id) => site.sandbox.kvs.stored.all().some(({ key }) => key.includes(id)));
  const [first] = (await site.sql('SELECT id FROM endpoints ORDER BY created_at, id')).map(({ id }) => id);
  const mend = site.intercept(({ kind, body }) => (kind === 'kvs' && body.includes(first) ? refusal(400) : undefined));
  await site.call('DELETE', `/app/${app.id}`);
  await site.run(MINUTE);
  expect([withSecrets(), await failingJobs(site)]).toEqual([[first], ['application.delete']]);
  mend();
  await site.run(6 * MINUTE);
  expect(withSecrets()).toEqual([]);
});
