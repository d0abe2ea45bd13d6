import { expect, test } from 'vitest';
import { issueCreated, issueTransitioned } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { seedJira } from '../support/seed-jira';
import { HOUR, MINUTE, range, startSite } from '../support/site';
import { actionsOf, addSource, COMMENT, CREATE, commentsOn, issuesOf, TRANSITION } from './support';

const isWrite = ({ kind, body }) => kind === 'jira' && /"(summary|body|transition)":/.test(body);
const outcomesOf = async (site) =>
  (await site.sql("SELECT type FROM messages WHERE type LIKE 'action.%'")).map(({ type }) => type);

function onFirstWrite(site, fault) {
  const remove = site.intercept((call) => (isWrite(call) && remove() ? fault : undefined));
}

const CASES = [
  { rule: CREATE, changes: (site) => issuesOf(site).length - 1 },
  { rule: COMMENT, changes: (site) => commentsOn(site, 'DEMO-1').length },
  { rule: TRANSITION, changes: (site) => site.sandbox.platform.ledger.shelf('jira-histories').all().flat().length },
];
const DATA = { title: 'Disk full', text: 'Again', issue: 'DEMO-1', to: 'Done' };

async function arrange(site, { rule, changes }) {
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, rule);
  return async () => {
    const send = () => source.send(DATA, { externalId: 'a' });
    if ((await send()).status !== 200) expect((await send()).status).toBe(200);
    await site.run(11 * MINUTE);
    expect(changes(site)).toBe(1);
    expect(await outcomesOf(site)).toEqual(['action.completed']);
  };
}

/** The pipeline's own calls have their own kill tests. */
const concernsAction = ({ kind, body, invocation }) =>
  invocation.functionKey === 'consumer' && (kind === 'jira' || /inbound_actions|action\.completed/.test(body));

test.each(CASES)('a kill while running $rule.operation changes Jira once', async (kind) => {
  const killedAt = await withEachKill((site) => arrange(site, kind), concernsAction);
  expect(killedAt.filter((call) => call.startsWith("after consumer's jira"))).not.toEqual([]);
});

test('a kill while accepting or approving leaves no action stranded, though nobody tries again', async () => {
  await withEachKill(
    async (site) => {
      const source = await addSource(site, { ...CREATE, needsApproval: true });
      await source.addRule({ ...CREATE, eventTypes: ['direct'] });
      const held = await source.act();
      return async () => {
        await source.send(DATA, { eventType: 'direct' });
        await site.api('POST', `/inbound/action/${held.id}/approve`);
        await site.run(6 * MINUTE);
        const statuses = (await site.sql('SELECT status FROM inbound_actions')).map(({ status }) => status);
        expect(statuses).not.toContain('queued');
        expect(issuesOf(site)).toHaveLength(statuses.filter((status) => status === 'completed').length);
      };
    },
    ({ kind, body, invocation }) =>
      invocation.functionKey === 'api-handler' && (kind === 'queue' || /(into|update) `(jobs|inbound_)/.test(body)),
  );
});

test.each(CASES)('$rule.operation runs once when the write fails, loses its answer or lands late', async (kind) => {
  for (const fault of [{ fail: 'before' }, { fail: 'after', status: 504 }, { commitAfterMs: 200_000 }]) {
    const site = await startSite();
    const scenario = await arrange(site, kind);
    onFirstWrite(site, fault);
    await scenario();
    await site.close();
  }
});

test('an issue is found again though search has not indexed it, among many others', async () => {
  const site = await startSite();
  const { issues } = site.sandbox.jira;
  const source = await addSource(site);
  await seedJira(site, issueCreated(1, site.now() - 86_400_000));
  const [indexed, all] = [issues.all(), issues.all.bind(issues)];
  let isSearching = false;
  site.intercept(({ kind, path }) => {
    if (kind === 'jira') isSearching = path.includes('/search/');
  });
  issues.all = () => (isSearching ? indexed : all());
  await seedJira(
    site,
    range(120, 2).map((number) => issueCreated(number, site.now())),
  );
  onFirstWrite(site, { fail: 'after' });

  await source.send();
  await site.run(11 * MINUTE);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', issueKey: 'DEMO-122' }]);
  expect(all()).toHaveLength(122);
});

test('a transition whose answer was lost is not made again after someone has moved the issue on', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, TRANSITION);
  onFirstWrite(site, { fail: 'after' });
  await source.act(DATA);
  await seedJira(site, issueTransitioned(1, site.now()));
  await site.run(11 * MINUTE);

  expect(await outcomesOf(site)).toEqual(['action.completed']);
  expect(issuesOf(site)[0].fields.status.name).toBe('In Progress');
});

test("Jira's Retry-After is waited out", async () => {
  const site = await startSite();
  const source = await addSource(site);
  onFirstWrite(site, { fail: 'before', status: 429, headers: { 'retry-after': '90' } });
  expect((await source.act()).reason).toMatch(/tried again. Jira answered 429/);
  await site.run(80);
  expect(issuesOf(site)).toEqual([]);
  await site.run(20);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', reason: null }]);
});

test('an action fails once Jira has been down for a day', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, COMMENT);
  site.intercept(({ path }) => (path.includes('/issue/') ? { fail: 'before', status: 503 } : undefined));
  await source.send(DATA);
  await site.run(23 * HOUR);
  expect(await outcomesOf(site)).toEqual([]);
  await site.run(3 * HOUR);
  expect(await outcomesOf(site)).toEqual(['action.failed']);
});
