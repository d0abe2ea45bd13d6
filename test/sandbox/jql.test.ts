import { beforeAll, describe, expect, test } from 'vitest';
import { Clock } from '../../sandbox/clock';
import { Ledger } from '../../sandbox/database/ledger';
import { readManifest } from '../../sandbox/forge/manifest';
import { newMeters } from '../../sandbox/forge/platform';
import { Jira } from '../../sandbox/jira/jira';
import { ADMIN, DEVELOPER, OUTSIDER, SUPPORT } from '../../sandbox/jira/people';
import { jiraService } from '../../sandbox/jira/rest';
import {
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  productEvent,
} from '../../sandbox/jira/sample-events';
import { emptyDatabase } from '../support/database';
import { range } from '../support/site';

const NOW = Date.parse('2026-03-18T12:00:00Z');
const daysAgo = (days) => NOW - days * 86_400_000;

async function startJira(...events) {
  const clock = new Clock(true, NOW);
  const ledger = await Ledger.open(await emptyDatabase(), clock);
  const jira = new Jira({ clock, ledger, manifest: readManifest(), meters: newMeters(), onViolation() {} }, () => {});
  for (const event of events) await jira.absorb(event);
  async function ask(path, body, accountId) {
    const response = await jiraService(jira)(
      { path: `/rest/api/3${path}`, invocation: { accountId } },
      body && { method: 'POST', body: JSON.stringify(body) },
      { provider: accountId ? 'user' : 'app' },
    );
    return { status: response.status, ...(await response.json()) };
  }
  return { jira, ask };
}

describe('JQL', () => {
  let ask: (path, body, accountId) => Promise<object>;
  const numbers = async (jql) => (await ask('/search/jql', { jql }, DEVELOPER)).issues.map(({ id }) => id - 10_000);
  beforeAll(async () => {
    ({ ask } = await startJira(
      issueCommented(1, daysAgo(30), 'Seen on staging'),
      issueCreated(1, daysAgo(30), { summary: 'Card "expired" at checkout', labels: ['pay', 'web'], customfield_1: 8 }),
      issueCreated(2, daysAgo(3), {
        priority: { name: 'Highest' },
        issuetype: { name: 'Bug' },
        assignee: { accountId: DEVELOPER },
        status: { name: 'In Review' },
        labels: ["o'neil"],
      }),
      issueCreated(3, NOW - 60_000, {
        status: { name: 'Done' },
        assignee: { accountId: SUPPORT },
        priority: { name: 'Low' },
      }),
      productEvent('avi:jira:created:project', NOW, { project: { id: '2', key: 'OPS', name: 'Operations' } }),
    ));
  });

  test.each([
    ['project = demo', [1, 2, 3]],
    ['project in (Operations, 2)', []],
    ['key = demo-2 OR id = 10003', [2, 3]],
    ['key > DEMO-1', [2, 3]],
    ['type = Bug OR status = Done AND priority = High', [2]],
    ['(type = Bug || status = Done) && priority = Low', [3]],
    ['NOT (type = Bug OR status = Done)', [1]],
    ['statusCategory = "In Progress"', [2]],
    ['statusCategory != Done', [1, 2]],
    ['resolution = Unresolved', [1, 2]],
    ['priority >= Medium', [1, 2]],
    ['assignee = currentUser()', [2]],
    ['assignee != currentUser()', [3]],
    ['NOT assignee = currentUser()', [3]],
    [`assignee in (EMPTY, ${SUPPORT})`, [1, 3]],
    ['labels is not empty', [1, 2]],
    ['labels not in (pay)', [2]],
    ["labels = 'o\\'neil'", [2]],
    ['labels = "p\\u0061y"', [1]],
    ['summary ~ "checkout CARD"', [1]],
    ['summary ~ "\\"checkout card\\""', []],
    ['summary ~ "check*"', [1]],
    ['summary !~ card', [2, 3]],
    ['text ~ staging', [1]],
    ['cf[1] > 5', [1]],
    ['updated < -7d', [1]],
    ['updated > "-3d 1h"', [2, 3]],
    ['created >= startOfDay()', [3]],
    ['created >= startOfWeek() AND created < now()', [2, 3]],
    ['created <= endOfMonth(-1)', [1]],
    ['created = "2026/03/15 12:00"', [2]],
  ])('%s', async (jql, expected) => expect(await numbers(`${jql} ORDER BY key`)).toEqual(expected));

  test('orders by several fields, with empty values last', async () => {
    expect(await numbers('project = DEMO ORDER BY priority')).toEqual([2, 1, 3]);
    expect(await numbers('project = DEMO ORDER BY assignee ASC')).toEqual([2, 3, 1]);
    expect(await numbers('project = DEMO ORDER BY type DESC, created ASC')).toEqual([1, 3, 2]);
  });

  test.each([
    ['project =', 'Expecting a value'],
    ['project = DEMO status = Done', "'OR' or 'AND'"],
    ['(project = DEMO', "')'"],
    ['summary ~ "open', 'not closed'],
    ['summary ~ "a\\qb"', 'escape'],
    ['assignee = a@example.com', "'@'"],
    ['colour = red', "Field 'colour'"],
    ['project = NOPE', "'NOPE' does not exist"],
    ['summary = x', 'not supported'],
    ['created > 2026-02-30', 'invalid'],
    ['assignee = whoever()', 'whoever'],
    ['status was Done', 'history'],
    ['project = DEMO ORDER BY colour', "Field 'colour'"],
    [`${'('.repeat(101)}id = 1`, 'nested'],
  ])('refuses %s, though a search only finds nothing for an unknown name', async (jql, reason) => {
    const errors = [expect.stringContaining(reason)];
    expect((await ask('/jql/parse?validation=strict', { queries: [jql] })).queries).toEqual([{ query: jql, errors }]);
    expect((await ask('/jql/match', { issueIds: [10_001], jqls: [jql] })).matches).toEqual([
      { matchedIssues: [], errors },
    ]);
    expect(await ask('/search/jql', { jql })).toMatchObject(
      /colour|NOPE/.test(jql) ? { status: 200, issues: [] } : { status: 400, errorMessages: errors },
    );
  });

  test('validates only when asked to', async () => {
    const queries = ['project = NOPE'];
    expect((await ask('/jql/parse?validation=none', { queries })).queries[0].errors).toBeUndefined();
    expect((await ask('/jql/parse', { queries })).status).toBe(400);
  });
});

describe('reading issues', () => {
  test('a search is bounded, paged by token, and gives only ids unless asked', async () => {
    const { ask } = await startJira(...range(130).map((number) => issueCreated(number, daysAgo(1))));
    const jql = 'project = DEMO ORDER BY key';
    expect((await ask('/search/jql', { jql: 'ORDER BY key' })).status).toBe(400);
    expect((await ask('/search/jql', { jql, maxResults: 1 })).issues).toEqual([{ id: '10001' }]);
    const first = await ask('/search/jql', { jql, maxResults: 500, fields: ['summary'] });
    const { nextPageToken } = first;
    const second = await ask('/search/jql', { jql, maxResults: 500, fields: ['summary'], nextPageToken });
    expect([first.issues.length, first.isLast, second.issues[0].key, second.isLast]).toEqual([
      100,
      false,
      'DEMO-101',
      true,
    ]);
    await ask('/search/jql', { jql: 'id > 0', maxResults: 1 });
    expect(await ask('/search/jql', { jql, maxResults: 500, fields: ['summary'], nextPageToken })).toEqual(second);
    expect((await ask('/search/jql', { jql: 'id > 0', nextPageToken })).status).toBe(400);
    expect((await ask('/issue/bulkfetch', { issueIdsOrKeys: range(101).map(String) })).status).toBe(400);
  });

  test('search and matching lag behind changes, unless the issues are reconciled', async () => {
    const [high, low] = [{ priority: { name: 'High' } }, { priority: { name: 'Low' } }];
    const { ask } = await startJira(
      ...[1, 2].map((number) => issueCreated(number, daysAgo(1), high)),
      ...[issueCreated(1, NOW, low), issueDeleted(2, NOW), issueCreated(3, NOW, high)],
    );
    const jql = 'priority = High ORDER BY key';
    const search = (reconcileIssues) => ask('/search/jql', { jql, reconcileIssues });
    const match = (issueIds) => ask('/jql/match', { issueIds, jqls: [jql] });
    expect((await search()).issues).toEqual([{ id: '10001' }, { id: '10002' }]);
    expect((await match([10_001, 10_003])).matches[0].matchedIssues).toEqual([10_001]);
    expect((await search([10_001, 10_003])).issues).toEqual([{ id: '10002' }, { id: '10003' }]);
    for (const refused of [search([10_002]), search(Array(51).fill(10_001)), match(range(51))])
      expect((await refused).status).toBe(400);
  });

  test('a caller gets only what they may see, with defaults for what events leave out', async () => {
    const { jira, ask } = await startJira(issueCreated(1, daysAgo(1)), issueCreated(2, daysAgo(1), { labels: ['x'] }));
    jira.issues.get('10001').visibleTo = [ADMIN];
    const body = { issueIdsOrKeys: ['DEMO-2', '10001', '404'], fields: ['priority', 'labels', 'unheard-of'] };
    expect((await ask('/issue/bulkfetch', body)).issues.map(({ fields }) => fields)).toEqual([
      { priority: { id: '3', name: 'Medium' }, labels: [] },
      { priority: { id: '3', name: 'Medium' }, labels: ['x'] },
    ]);
    expect((await ask('/issue/bulkfetch', body, SUPPORT)).issues).toHaveLength(1);
    expect((await ask('/issue/DEMO-2', undefined, OUTSIDER)).status).toBe(404);
    expect((await ask('/issue/DEMO-2?fields=labels,summary')).fields).toEqual({
      labels: ['x'],
      summary: 'Sample issue 2',
    });
    const { matches } = await ask('/jql/match', { issueIds: [10_001, 10_002], jqls: ['project = DEMO'] }, SUPPORT);
    expect(matches).toEqual([{ matchedIssues: [10_002], errors: [] }]);
  });

  test('events keep an issue and its children current, whatever their order', async () => {
    const { ask } = await startJira(
      { ...issueCommented(1, daysAgo(3), 'First'), comment: { id: '1', properties: [{ key: 'k' }] } },
      { ...issueEdited(1, daysAgo(1), 2), changelog: { items: [{ fieldId: 'priority', to: '2', toString: 'High' }] } },
      { ...issueCommented(1, daysAgo(2), 'Edited'), comment: { id: '1', body: 'Edited' } },
      ...['5', '6'].map((id) => productEvent('avi:jira:created:worklog', NOW, { worklog: { id, issueId: '10001' } })),
      productEvent('avi:jira:deleted:worklog', NOW, { worklog: { id: '5', issueId: '10001' } }),
      issueDeleted(2, NOW),
      issueCreated(2, daysAgo(1)),
    );
    expect((await ask('/issue/10001')).fields).toMatchObject({
      summary: 'Edit 2',
      priority: { name: 'High' },
      comment: { total: 1, comments: [{ id: '1', body: 'Edited', properties: [{ key: 'k' }] }] },
      worklog: { worklogs: [{ id: '6' }] },
    });
    expect((await ask('/issue/10002')).status).toBe(404);
  });
});
