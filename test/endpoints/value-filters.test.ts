import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import {
  fileAttached,
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  issuesLinked,
  issueTransitioned,
  productEvent,
  sprintStarted,
} from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { jiraCalls, keysSentTo, preview, setInJira, sortedTypesSentTo } from '../support/shaping';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const HIGH = { priority: { id: '2', name: 'High' } };
const BUG = { issuetype: { id: '10002', name: 'Bug' } };
const SECURED = { security: { id: '10000', name: 'Legal' } };
const WITHHOLD = { restricted: 'withhold' };
const ROLE = { visibility: { type: 'role', value: 'Administrators' } };
const GROUP = { visibility: { type: 'group', value: 'staff' } };

const reasonsAt = async (site, { id }) =>
  (await site.sql(`SELECT reason FROM deliveries WHERE endpoint_id = '${id}' AND state = 'filtered'`))
    .map(({ reason }) => reason)
    .sort();
const changed = (number, at, ...items) => ({ ...issueEdited(number, at, 1), changelog: { id: String(at), items } });
const commented = (number, at, text, more) => {
  const event = issueCommented(number, at, text);
  return { ...event, comment: { ...event.comment, ...more } };
};
const logged = (id, at, more) =>
  productEvent('avi:jira:created:worklog', at, { worklog: { id, issueId: '10001', ...more } });

async function emitAndRun(site, ...events) {
  await site.emit(...events);
  await site.run(MINUTE);
}

test('what the event says is judged before coalescing, with no call to Jira and no statement more', async () => {
  const site = await startAdminSite();
  const points = await site.endpoint({ options: { changedFields: ['customfield_10016', 'fixVersions'] } });
  const done = await site.endpoint({ options: { toStatuses: ['in PROGRESS'] } });
  const byId = await site.endpoint({ eventTypes: ['issue.transitioned'], options: { toStatuses: ['10001'] } });
  const bugs = await site.endpoint({ options: { issueTypes: ['bug'] } });
  const others = await site.endpoint({ options: { ignoreActors: [DEVELOPER] } });
  const before = site.meters.jiraRequests;
  const leases = [];
  site.observe(
    ({ kind, body }) =>
      void (kind === 'sql' && /"checking"/.test(body) && /^update/i.test(JSON.parse(body).query) && leases.push(body)),
  );
  const estimate = { field: 'Story Points', fieldId: 'customfield_10016', fieldtype: 'custom', toString: '5' };
  for (const eventAt of [
    (at) => ({ ...issueCreated(1, at, BUG), atlassianId: SUPPORT }),
    (at) => issueEdited(2, at, 1),
    (at) => changed(2, at, { field: 'Fix Version', fieldtype: 'jira', toString: '2.0' }),
    (at) => issueTransitioned(2, at),
    (at) => sprintStarted(1, at),
  ])
    await emitAndRun(site, eventAt(site.now()));
  expect(leases).toEqual([]);
  await emitAndRun(site, changed(3, site.now(), estimate), issueEdited(3, site.now() + 1, 2));

  const edits = points.bodies().filter(({ type }) => type === 'issue.updated');
  expect(edits.map(({ data }) => data.changelog.items.map(({ field }) => field))).toEqual([
    ['Fix Version'],
    ['Story Points'],
  ]);
  expect(sortedTypesSentTo(done)).toEqual(['issue.created', 'issue.transitioned', 'issue.updated', 'sprint.started']);
  expect([byId, bugs, others].map(sortedTypesSentTo)).toEqual([[], ['issue.created'], ['issue.created']]);
  expect(site.meters.jiraRequests).toBe(before);
  expect(await site.sql(`SELECT id FROM deliveries WHERE state = 'filtered'`)).toEqual([]);
  const traced = async ({ id }) =>
    JSON.stringify(await site.admin('traceIssue', { issueKey: 'DEMO-2', endpointId: id }));
  expect(await traced(byId)).toContain('Moved to status: it moved to In Progress, not 10001.');
  expect(await traced(points)).toContain('Changed fields: the edit changed only summary.');
});

test('a priority is asked of Jira in batches, also for an event with only an id, and waited for', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { priorities: ['High'], issueTypes: ['10002'], coalesce: null } });
  const fetches = jiraCalls(site, '/bulkfetch');
  const events = range(30).map((number) => issueCreated(number, site.now(), number <= 20 ? BUG : {}));
  for (const event of events.slice(0, 2)) await setInJira(site, event, HIGH);
  await emitAndRun(site, events);
  expect(keysSentTo(hook).sort()).toEqual(['DEMO-1', 'DEMO-2']);
  expect(fetches.flatMap(({ issueIdsOrKeys }) => issueIdsOrKeys)).toHaveLength(20);
  expect(fetches.length).toBeLessThan(4);
  expect(await reasonsAt(site, hook)).toContain("Priorities: the issue's priority is Medium, not High.");

  const asked = fetches.length;
  const raised = changed(3, site.now(), { field: 'priority', fieldId: 'priority', to: '2', toString: 'High' });
  await emitAndRun(site, { ...raised, issue: events[2].issue });
  expect([hook.requests.length, fetches.length]).toEqual([3, asked]);

  const mend = site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  await emitAndRun(site, fileAttached(1, site.now(), 'high.log'), fileAttached(4, site.now() + 1, 'medium.log'));
  expect(hook.requests).toHaveLength(3);
  mend();
  await site.run(10 * MINUTE);
  expect(
    hook
      .bodies()
      .slice(3)
      .map(({ data }) => data.attachment.fileName),
  ).toEqual(['high.log']);

  const deleted = (index) => ({ ...issueDeleted(1, site.now()), issue: events[index].issue });
  await emitAndRun(site, deleted(1), deleted(4));
  expect(hook.bodies().slice(4)).toMatchObject([{ type: 'issue.deleted', data: { issue: { key: 'DEMO-2' } } }]);
});

test('restricted content is withheld, whether the event says so or only Jira does', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, fields: ['comment', 'worklog'] } });
  const usual = await site.endpoint();
  const at = site.now();
  await setInJira(site, issueCreated(2, at), { ...SECURED, summary: 'hush' });
  await site.sandbox.jira.absorb(issueCreated(1, at));
  for (const silent of [commented(1, at + 4, 'hush', ROLE), commented(1, at + 5, 'hush', GROUP), logged('3', at, ROLE)])
    await site.sandbox.jira.absorb(silent);
  const events = [
    issueCreated(1, at),
    commented(1, at + 1, 'For all'),
    logged('1', at),
    commented(1, at + 2, 'hush', ROLE),
    commented(1, at + 3, 'hush', { jsdPublic: false }),
    commented(1, at + 4, 'hush'),
    commented(1, at + 5, 'hush'),
    logged('2', at, { ...GROUP, comment: 'hush' }),
    logged('3', at, { comment: 'hush' }),
    issueCreated(2, at, { summary: 'hush' }),
    commented(2, at + 6, 'hush'),
    fileAttached(2, at, 'hush.log'),
    issuesLinked(1, 2, at),
    changed(1, at + 7, { field: 'Comment', fieldtype: 'jira', fromString: 'hush' }),
  ];
  await emitAndRun(site, events);
  expect(sortedTypesSentTo(hook)).toEqual(['comment.created', 'issue.created', 'worklog.created']);
  expect(usual.requests).toHaveLength(events.length);
  expect(await reasonsAt(site, hook)).toContain('Withheld: the issue has the security level Legal.');

  const removed = (event) => ({ ...event, eventType: 'avi:jira:deleted:comment', timestamp: String(site.now()) });
  await emitAndRun(site, removed(events[1]), removed(events[5]));
  await emitAndRun(site, issueCreated(3, site.now()));
  await emitAndRun(
    site,
    changed(3, site.now(), { field: 'security', fieldId: 'security', to: '1', toString: 'Legal' }),
  );
  await emitAndRun(
    site,
    range(4).map((number) => issueDeleted(number, site.now())),
  );
  expect(
    hook
      .bodies()
      .slice(3)
      .map(({ type, data }) => `${type} ${data.issue.key}`),
  ).toEqual(['comment.deleted DEMO-1', 'issue.created DEMO-3', 'issue.deleted DEMO-1']);
  expect(JSON.stringify(hook.bodies())).not.toContain('hush');
});

test("a service project's files are withheld, since any of them may belong to an internal note", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, coalesce: null } });
  const at = site.now();
  const project = { id: '10200', key: 'HELP', name: 'Help', projectTypeKey: 'service_desk' };
  await site.sandbox.jira.absorb(issueCreated(1, at));
  await site.sandbox.jira.absorb(issueCreated(2, at, { project }));
  const attached = (number, name, fields) => [
    fileAttached(number, at + number, name),
    {
      ...changed(number, at + number, { field: 'Attachment', fieldId: 'attachment', toString: name }),
      issue: issueCreated(number, at, fields).issue,
    },
  ];
  await emitAndRun(site, attached(1, 'open.log'), attached(2, 'hush.log', { project }));
  expect(sortedTypesSentTo(hook)).toEqual(['attachment.created', 'issue.updated']);
  expect(JSON.stringify(hook.bodies())).not.toContain('hush');
  expect(await reasonsAt(site, hook)).toEqual(Array(2).fill(expect.stringContaining('an internal note')));
});

test('a digest loses its secured issues and restricted comments, and replays as it was sent', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ...WITHHOLD, priorities: ['Lowest'] } });
  await site.sandbox.jira.absorb(commented(1, site.now(), 'hush', ROLE));
  await site.sandbox.jira.absorb(issueCreated(2, site.now(), { ...SECURED, summary: 'hush' }));
  const schedule = { name: 'All', cron: '0 * * * *', jql: 'project = DEMO', fields: ['summary', 'comment'] };
  const { id } = await site.call('POST', '/schedule', { ...schedule, endpointId: hook.id });
  await site.run(HOUR + 5 * MINUTE);
  await site.call('DELETE', `/schedule/${id}`);
  const [{ body, json, id: messageId }] = hook.requests;
  expect(json.data).toMatchObject({ issues: [{ key: 'DEMO-1' }], withheld: 1 });
  expect(body).not.toContain('hush');
  await site.call('POST', `/app/jira/msg/${messageId}/endpoint/${hook.id}/resend`);
  await site.run(MINUTE);
  expect(hook.requests.filter(({ id }) => id === messageId).map((request) => request.body)).toEqual([body, body]);
});

test('a message for one endpoint alone is subject to `restricted`, and to no other filter', async () => {
  const site = await startSite();
  await emitAndRun(site, issueCreated(1, site.now()), issueCreated(2, site.now()));
  await setInJira(site, issueCreated(2, site.now()), SECURED);
  const hook = await site.endpoint({ options: { ...WITHHOLD, priorities: ['Lowest'], condition: 'false' } });
  await site.sql(`UPDATE messages SET only_endpoint_id = '${hook.id}', type = 'issue.synced', state = 'new'`);
  await site.run(10 * MINUTE);
  expect(keysSentTo(hook)).toEqual(['DEMO-1']);
  expect(await reasonsAt(site, hook)).toEqual(['Withheld: the issue has the security level Legal.']);
});

test('retries and replays of what was accepted before the endpoint began to withhold are withheld', async () => {
  const site = await startSite();
  const replayed = await site.endpoint({ answer: 500, eventTypes: ['comment.*'], options: { retrySeconds: [] } });
  const retried = await site.endpoint({
    answer: 500,
    eventTypes: ['comment.*'],
    options: { retrySeconds: [600], preset: 'slack' },
  });
  const batched = await site.endpoint({
    answer: 500,
    eventTypes: ['comment.*'],
    options: { retrySeconds: [], batch: { maxEvents: 2, maxSeconds: 5 } },
  });
  await emitAndRun(site, commented(1, site.now(), 'For all'), commented(1, site.now() + 1, 'hush', ROLE));
  for (const hook of [replayed, retried, batched]) {
    await site.call('PATCH', hook.path, { options: WITHHOLD });
    hook.answer = 200;
    hook.requests.length = 0;
  }
  await replayed.recover();
  await batched.recover();
  await site.run(20 * MINUTE);
  expect([replayed, retried, batched].map(({ requests }) => requests.length)).toEqual([1, 1, 0]);

  const [{ id }] = await site.sql(
    `SELECT id FROM deliveries WHERE endpoint_id = '${batched.id}' AND state = 'filtered'`,
  );
  await site.call('POST', `${batched.path}/delivery/${id}/replay`, { currentTransform: true });
  await site.run(MINUTE);
  for (const { requests } of [replayed, retried, batched]) {
    expect(requests.map(({ body }) => [body.includes('For all'), body.includes('hush')])).toEqual([[true, false]]);
  }
});

test('saving warns of each value that can never match, and of nothing else', async () => {
  const site = await startSite();
  const url = (await site.receiver()).url;
  const warningsOf = async (options, eventTypes) =>
    (await site.call('POST', '/app/jira/endpoint', { url, eventTypes, options })).warnings;
  expect(
    await warningsOf({
      ...{ projects: ['DEMO', '10000'], changedFields: ['customfield_10016'], toStatuses: ['done', '3'] },
      ...{ issueTypes: ['Bug'], priorities: ['HIGH'], ignoreActors: [SUPPORT], fields: ['labels', 'priority'] },
      condition: `data.issue.fields.priority.name = "High" and data.changelog.items[field = "status"].toString = "Done"
        and "x" in data.issue.fields.labels and data.issue.fields.assignee.displayName != "" and data.coalesced.count`,
      transform:
        '($f := data.issue.fields; {"a": {"b": $f.summary}, "c": data.issue.(key & $$.type), "d": $events().id})',
    }),
  ).toEqual([]);
  for (const [options, named, eventTypes] of [
    [{ projects: ['DEMO', 'PROJECT'] }, /“PROJECT”/],
    [{ fields: ['Priority'] }, /“Priority”.*is priority/],
    [{ changedFields: ['Points'] }, /“Points”/],
    [{ toStatuses: ['Finished'] }, /status “Finished”/],
    [{ issueTypes: ['Defect'] }, /“Defect”/],
    [{ priorities: ['Urgent'] }, /“Urgent”/],
    [{ ignoreActors: ['nobody'] }, /“nobody”/],
    [{}, /“issue.craeted”/, ['issue.craeted']],
    [{ changedFields: ['labels'] }, /labels.*not among the events/, ['issue.created']],
    [{ condition: 'data.issue.feilds.summary = "x"' }, /feilds.*mean data.issue.fields.summary/],
    [{ condition: 'status = "Done"' }, /has status.*mean data.issue.fields.status/],
    [{ condition: 'data.issue.fields.status = "Done"' }, /never equals "Done".*status.name/],
    [{ condition: 'data.issue.fields.priority.name = "High"' }, /Add priority/],
    [{ condition: 'data.comment.id' }, /data.comment.id/, ['issue.created']],
    [{ transform: '{"text": "{{issue.key}} changed"}' }, /\{\{issue.key\}\}/],
  ])
    expect(await warningsOf(options, eventTypes)).toEqual([expect.stringMatching(named)]);

  const message = await preview(site, { options: { preset: 'slack', fields: ['customfield_10016'] } });
  expect(message.body).toContain('Story Points: Sample value');

  const hook = await site.endpoint();
  site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  expect(await site.call('PATCH', hook.path, { options: { priorities: ['High'], toStatuses: [] } })).toMatchObject({
    options: { priorities: ['High'], toStatuses: null },
    warnings: [expect.stringContaining('High could not be looked up')],
  });
  const sample = await preview(site, {
    eventType: 'issue.created',
    options: { fields: ['labels'], issueTypes: ['Task'] },
  });
  expect(sample).toMatchObject({ outcome: 'filtered', cause: "Issue types: the issue's type is Bug, not Task." });
  expect(JSON.parse(sample.body).data.issue.fields.labels).toEqual(['checkout', 'payments']);
});
