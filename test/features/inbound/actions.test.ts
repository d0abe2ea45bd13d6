import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { expectToFitCatalog } from '../../support/catalog';
import { seedJira } from '../../support/seed-jira';
import { DAY, range, startSite } from '../../support/site';
import { actionsOf, addSource, COMMENT, CREATE, commentsOn, issuesOf, TRANSITION } from './support';

test('every mapped field reaches the issue, and Jira reports the new issue as an event', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['issue.created'] });
  const fields = {
    ...{ summary: 'eventType & ": " & data.title', issueType: '"Bug"', priority: 'data.level', labels: 'data.tags' },
    ...{ assignee: 'data.owner', dueDate: 'data.due', description: 'data.missing', customfield_10016: 'data.points' },
  };
  const source = await addSource(site, { operation: 'create_issue', fields });
  await source.act({
    title: 'Disk\r\nfull',
    level: 'High',
    tags: 'on call',
    owner: SUPPORT,
    due: '2030-01-31',
    points: 3,
  });

  expect(issuesOf(site)[0].fields).toMatchObject({
    ...{
      summary: 'alert.fired: Disk full',
      issuetype: { name: 'Bug' },
      priority: { name: 'High' },
      labels: ['on-call'],
    },
    ...{ assignee: { accountId: SUPPORT }, duedate: '2030-01-31', customfield_10016: 3 },
  });
  expect(hook.bodies()).toMatchObject([{ data: { issue: { key: 'DEMO-1' } } }]);
});

test("the sender's text stays text in a comment", async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, COMMENT);
  const line = '<!channel> [~accountid:x] *bold* "}]} =cmd()';
  const action = await source.act({ issue: 'demo-1', text: `${line}\r\nsecond\n\n\nthird\n` });

  const [comment] = commentsOn(site, 'DEMO-1');
  expect(action).toMatchObject({ status: 'completed', issueKey: 'DEMO-1', commentId: comment.id });
  expect(comment.body.content.map(({ content }) => content)).toEqual([
    [{ type: 'text', text: line }, { type: 'hardBreak' }, { type: 'text', text: 'second' }],
    [{ type: 'text', text: 'third' }],
    expect.arrayContaining([{ type: 'mention', attrs: { id: DEVELOPER } }]),
  ]);
  expect(await source.act({ issue: 'DEMO-1', text: { type: 'doc' } })).toMatchObject({
    status: 'failed',
    reason: 'body: It must be text.',
  });
  expect((await source.act({ issue: 'DEMO-1/../../myself', text: 'x' })).reason).toMatch(/must be an issue key/);
});

test("a text of many lines arrives whole within Jira's limit, and one that cannot is cut and says so", async () => {
  const site = await startSite();
  const source = await addSource(site);
  const commenting = { actionRuleId: (await source.addRule(COMMENT)).id };
  const trace = range(600, 100)
    .map((line) => `at com.example.Job.run(Job.java:${line})`)
    .join('\n');
  const dense = '"🎉\n'.repeat(7999).trim();
  for (const text of [trace, dense]) {
    const { status, issueKey } = await source.act({ title: 'Crash', text });
    expect([status, (await source.act({ issue: 'DEMO-1', text }, commenting)).status]).toEqual(
      Array(2).fill('completed'),
    );
    const { description } = site.sandbox.jira.findIssue(issueKey).fields;
    for (const { content } of [description, commentsOn(site, 'DEMO-1').at(-1).body]) {
      const [kept, next] = content.map((block) => block.content[0].text);
      expect([text.startsWith(kept), kept.isWellFormed(), kept.length > 20_000]).toEqual([true, true, true]);
      expect(next).toMatch(text === trace ? /^Requested by/ : `last ${text.length - kept.length} characters`);
    }
  }
});

test('a comment on a service project is public unless its rule says internal', async () => {
  const site = await startSite();
  const project = { id: '10000', key: 'DEMO', projectTypeKey: 'service_desk' };
  await seedJira(site, issueCreated(1, site.now(), { project }));
  const source = await addSource(site, COMMENT);
  await site.sql("UPDATE inbound_rules SET settings = JSON_REMOVE(settings, '$.internal')");
  const path = `${source.path}/rule/${source.ruleId}`;
  const replace = (more) => site.call('PUT', path, { ...COMMENT, name: 'Rule', projects: ['DEMO'], ...more });
  const comment = () => source.act({ issue: 'DEMO-1', text: 'Disk full' });

  expect((await site.call('GET', path)).internal).toBe(false);
  await comment();
  await replace({ internal: true });
  expect(await comment()).toMatchObject({ title: 'Internal comment on DEMO-1: Disk full', fields: { internal: true } });
  // A program that does not know the setting must not make the comments public.
  await replace({});
  await comment();
  await replace({ internal: false });
  await comment();
  expect(commentsOn(site, 'DEMO-1').map(({ jsdPublic }) => jsdPublic)).toEqual([true, false, false, true]);
  expect((await source.addRule(COMMENT)).internal).toBe(false);
  await expect(source.addRule({ ...CREATE, internal: true })).rejects.toThrow('Only a comment can be internal.');
});

test('a transition is found by status or by name, and one to the present status changes nothing', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['issue.transitioned'] });
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, TRANSITION);

  for (const to of ['in progress', 'Finish', 'Done'])
    expect((await source.act({ issue: 'DEMO-1', to })).status).toBe('completed');
  expect(hook.bodies().map(({ data }) => data.transition.to.name)).toEqual(['In Progress', 'Done']);
  expect((await source.act({ issue: 'DEMO-1', to: 'Shipped' })).reason).toBe(
    'DEMO-1 cannot go from Done to "Shipped". It can go to: To Do, In Progress.',
  );
});

test("a rule changes only its own projects, whatever an issue's key suggests", async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now(), { project: { id: '2', key: 'SECRET' } }));
  const source = await addSource(site, {
    operation: 'create_issue',
    fields: { summary: '"x"', project: 'data.project' },
  });
  const rules = [{ id: source.ruleId }, await source.addRule(COMMENT), await source.addRule(TRANSITION)];
  const before = structuredClone(issuesOf(site));

  for (const { id } of rules) {
    const action = await source.act(
      { project: 'SECRET', issue: 'DEMO-1', text: 'x', to: 'Done' },
      { actionRuleId: id },
    );
    expect(action).toMatchObject({ status: 'failed', reason: 'The rule may change DEMO, but not the project SECRET.' });
  }
  expect(issuesOf(site)).toEqual(before);
});

test('a failure goes out as action.failed, with its cause', async () => {
  const site = await startSite();
  const callback = await site.endpoint({ eventTypes: ['action.*'] });
  const source = await addSource(site, {
    ...CREATE,
    fields: { summary: '$uppercase(data.title)', priority: 'data.level' },
  });
  for (const data of [{}, { title: 1 }, { title: 'x', level: 'Dire' }]) await source.act(data);

  expect(callback.bodies().map(({ type, data }) => `${type} ${data.reason}`)).toEqual([
    'action.failed summary: The rule found no value for it.',
    expect.stringMatching(/^action.failed summary: Argument 1 of function "uppercase"/),
    'action.failed Jira answered 400: priority: Specify a valid value for priority.',
  ]);
  callback.bodies().forEach(expectToFitCatalog);
  expect(issuesOf(site)).toEqual([]);
});

test('an action that needs approval runs as it was shown, once approved, and never once rejected', async () => {
  const site = await startSite();
  const callback = await site.endpoint({ eventTypes: ['action.*'] });
  const source = await addSource(site, { ...CREATE, needsApproval: true });
  const [wanted, unwanted] = [await source.act({ title: 'Wanted' }), await source.act({ title: 'Unwanted' })];
  expect(wanted).toMatchObject({ status: 'awaiting', title: 'Create in DEMO: Wanted', fields: { summary: 'Wanted' } });
  expect(await actionsOf(site, 'status=awaiting&source=monitor')).toHaveLength(2);
  expect(issuesOf(site)).toEqual([]);

  await site.call('PUT', `${source.path}/rule/${source.ruleId}`, {
    ...CREATE,
    name: 'Changed',
    projects: ['DEMO'],
    fields: { summary: '"Other"' },
  });
  const approvals = await Promise.all(range(2).map(() => site.api('POST', `/inbound/action/${wanted.id}/approve`)));
  await site.run(2);
  await site.call('POST', `/inbound/action/${unwanted.id}/reject`, { reason: 'Noise.' });
  await site.run(2);

  expect(approvals.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect((await site.api('POST', `/inbound/action/${unwanted.id}/approve`)).status).toBe(409);
  expect(issuesOf(site).map(({ fields }) => fields.summary)).toEqual(['Wanted']);
  expect(callback.bodies()).toMatchObject([
    { type: 'action.completed' },
    { type: 'action.rejected', data: { actionId: unwanted.id, reason: 'Noise.' } },
  ]);
  callback.bodies().forEach(expectToFitCatalog);
  expect(await actionsOf(site, 'status=awaiting')).toEqual([]);
});

test('an action that nobody decides on is rejected after seven days', async () => {
  const site = await startSite();
  const source = await addSource(site, { ...CREATE, needsApproval: true });
  await source.act();
  site.sandbox.scheduler.runsOf = () => 0;
  await site.run(7 * DAY);
  site.sandbox.scheduler.runsOf = () => 1;
  await site.run(600);
  expect(await actionsOf(site)).toMatchObject([{ status: 'rejected', reason: 'Nobody approved it within 7 days.' }]);
});
