import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import {
  issueCommented,
  issueCreated,
  issueDeleted,
  issueEdited,
  issueTransitioned,
  productEvent,
} from '../../sandbox/jira/sample-events';
import { JIRA_EVENTS } from '../../src/events/catalog/jira';
import { toJiraBody } from '../../src/transform/jira-format';
import { toWikiMarkup } from '../../src/transform/wiki-markup';
import { inTurn } from '../support/receiver';
import { doc, node, paragraph, setInJira, text } from '../support/shaping';
import { MINUTE, startSite } from '../support/site';

// The members that receivers read, with the types that they have in the captures named in docs/jira-format.md.
const self = (path) => z.string().regex(new RegExp(`^https://[^/]+/rest/api/2/${path}$`));
const user = z.object({ accountId: z.string(), displayName: z.string() });
const named = z.object({ id: z.string(), name: z.string() });
const side = z.string().nullable();
const root = z.object({ timestamp: z.int(), webhookEvent: z.string() });
const issue = z.object({
  id: z.string(),
  key: z.string(),
  self: self('issue/\\d+'),
  fields: z.object({
    summary: z.string(),
    description: z.string().nullable(),
    issuetype: named,
    priority: named,
    project: named.extend({ key: z.string() }),
    status: named.extend({ statusCategory: z.object({ key: z.string() }) }),
    labels: z.array(z.string()),
    reporter: user,
    assignee: user.nullable(),
  }),
});
const issueEvent = root.extend({ issue_event_type_name: z.string(), user, issue });
const issueUpdate = issueEvent.extend({
  changelog: z.object({
    id: z.string(),
    items: z.array(z.object({ field: z.string(), from: side, fromString: side, to: side, toString: side })),
  }),
});
const commentEvent = root.extend({
  issue,
  comment: z.object({ self: self('issue/\\d+/comment/\\d+'), body: z.string(), author: user, updateAuthor: user }),
});
const worklogEvent = root.extend({
  worklog: z.object({ self: self('issue/\\d+/worklog/\\d+'), issueId: z.string(), author: user }),
});
const linkEvent = root.extend({
  issueLink: z.object({
    id: z.int(),
    sourceIssueId: z.int(),
    destinationIssueId: z.int(),
    issueLinkType: z.object({ id: z.int(), name: z.string() }),
  }),
});

const options = { format: 'jira' };
const namesSentTo = (hook) => hook.bodies().map((body) => [body.webhookEvent, body.issue_event_type_name]);

test("an issue's life arrives in the shapes of Jira's own webhooks, one request for each change", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options });
  const happen = async (...events) => {
    await site.emit(events);
    await site.run(MINUTE);
  };
  const creation = issueCreated(1, site.now());
  await setInJira(site, creation, { description: doc(paragraph(text('Bold', { type: 'strong' }))), customfield_1: 5 });
  await happen(creation);
  await happen(issueTransitioned(1, site.now()));
  const assignment = {
    ...issueEdited(1, site.now(), 1, { assignee: { accountId: SUPPORT } }),
    changelog: { id: '7', items: [{ field: 'assignee', to: SUPPORT }] },
  };
  await happen(assignment, { ...assignment, eventType: 'avi:jira:assigned:issue' });
  await happen(issueCommented(1, site.now(), 'Hello'));
  const worklog = { id: '5', issueId: '10001', author: { accountId: 'closed-account' } };
  await happen(productEvent('avi:jira:created:worklog', site.now(), { worklog }));
  const link = {
    id: '6',
    sourceIssueId: '10001',
    destinationIssueId: '10002',
    issueLinkType: { id: '1', name: 'Blocks' },
  };
  await happen(productEvent('avi:jira:created:issuelink', site.now(), link));
  await happen(issueDeleted(1, site.now()));

  expect(namesSentTo(hook)).toEqual([
    ['jira:issue_created', 'issue_created'],
    ['jira:issue_updated', 'issue_generic'],
    ['jira:issue_updated', 'issue_assigned'],
    ['comment_created', undefined],
    ['worklog_created', undefined],
    ['issuelink_created', undefined],
    ['jira:issue_deleted', 'issue_deleted'],
  ]);
  const bodies = hook.bodies();
  z.tuple([issueEvent, issueUpdate, issueUpdate, commentEvent, worklogEvent, linkEvent, root.extend({ user })]).parse(
    bodies,
  );
  expect(bodies[0]).toMatchObject({
    timestamp: Number(creation.timestamp),
    user: { accountId: DEVELOPER, displayName: 'Sandbox Developer' },
    issue: { fields: { description: '*Bold*', customfield_1: 5 } },
  });
  expect(Object.keys(bodies[1]).sort()).toEqual(Object.keys(issueUpdate.shape).sort());
  expect(bodies[3].comment.body).toBe('Hello');
  expect(bodies[6].issue.fields).toMatchObject({
    summary: 'Sample issue 1',
    reporter: { displayName: 'Sandbox Developer' },
  });
});

test("Jira's headers are sent, signed with the receiver's old secret or the endpoint's", async () => {
  const site = await startSite();
  const moved = await site.endpoint({
    answer: inTurn(500, 200),
    options: { ...options, bodySignature: { secret: 'old secret' } },
  });
  const fresh = await site.endpoint({ options });
  await site.emit(issueCreated(1, site.now(), { summary: 'é 日本' }));
  await site.run(MINUTE);
  const signed = (key, body) => `sha256=${createHmac('sha256', key).update(body).digest('hex')}`;
  const [{ id, body, headers }, retry] = moved.requests;
  const fixed = { 'x-atlassian-webhook-identifier': id, 'x-hub-signature': signed('old secret', body) };
  expect(headers).toMatchObject(fixed);
  expect(headers).not.toHaveProperty('x-atlassian-webhook-retry');
  expect(retry.headers).toMatchObject({ ...fixed, 'x-atlassian-webhook-retry': '1' });
  expect(fresh.requests[0].headers['x-hub-signature']).toBe(signed(await fresh.secret(), body));
});

test("a transition alone can be subscribed to, and Hookline's own events come only when named", async () => {
  const site = await startSite();
  const all = await site.endpoint({ options });
  const picky = await site.endpoint({ options, eventTypes: ['issue.transitioned', 'endpoint.disabled'] });
  await site.endpoint({ answer: 410 });
  await site.emit({ ...issueTransitioned(1, site.now()), jiraEventTypeName: 'issue_work_started' });
  await site.run(MINUTE);
  expect(namesSentTo(all)).toEqual([['jira:issue_updated', 'issue_work_started']]);
  expect(namesSentTo(picky).sort()).toEqual([
    ['hookline:endpoint.disabled', undefined],
    ['jira:issue_updated', 'issue_work_started'],
  ]);
});

test("every Jira event has one of Jira's names", () => {
  const names = JIRA_EVENTS.map(({ example }) => toJiraBody(example, new Map()).webhookEvent);
  const family = (prefix, verbs) => verbs.split(' ').map((verb) => `${prefix}_${verb}`);
  const usual = 'created updated deleted';
  expect(new Set(names)).toEqual(
    new Set([
      ...['jira:issue', 'comment', 'worklog', 'component', 'user'].flatMap((prefix) => family(prefix, usual)),
      ...['issuelink', 'attachment'].flatMap((prefix) => family(prefix, 'created deleted')),
      ...family('project', `${usual} soft_deleted restored_deleted archived restored_archived`),
      ...family('jira:version', `${usual} released unreleased moved merged`),
      ...family('issue_property', 'set deleted'),
      ...family('sprint', `${usual} started closed`),
      ...family('board', `${usual} configuration_changed`),
    ]),
  );
});

test('rich text becomes wiki markup', () => {
  const item = (words, ...more) => node('listItem', [paragraph(text(words)), ...more]);
  const row = (type, ...cells) =>
    node(
      'tableRow',
      cells.map((words) => node(type, [paragraph(text(words))])),
    );
  const link = text('here', { type: 'link', attrs: { href: 'https://example.com' } });
  expect(
    toWikiMarkup(
      doc(
        node('heading', [text('Steps')], { level: 2 }),
        paragraph(
          node('mention', undefined, { id: 'abc' }),
          text(' see '),
          link,
          text(' '),
          text('x', { type: 'code' }),
        ),
        node('orderedList', [item('one', node('bulletList', [item('inner')])), item('two')]),
        node('codeBlock', [text('x = 1')], { language: 'js' }),
        node('table', [row('tableHeader', 'a', 'b'), row('tableCell', 'c', 'd')]),
        node('panel', [paragraph(text('kept'))]),
      ),
    ).split('\n\n'),
  ).toEqual([
    'h2. Steps',
    '[~accountid:abc] see [here|https://example.com] {{x}}',
    '# one\n#* inner\n# two',
    '{code:js}x = 1{code}',
    '||a||b||\n|c|d|',
    'kept',
  ]);
});
