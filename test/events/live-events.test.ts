// Jira's events as live apps report them.
import { expect, test } from 'vitest';
import { SUPPORT } from '../../sandbox/jira/people';
import {
  commentMentioned,
  fileAttached,
  issueCommented,
  issueCreated,
  issuesLinked,
  productEvent,
  sprintStarted,
  userEvent,
} from '../../sandbox/jira/sample-events';
import { catalogEntry } from '../../src/features/event-types';
import { derivedId } from '../../src/platform/ids';
import { cascaded, eventsOf, OPS, OPTED_IN } from '../features/cascade/support';
import { MINUTE, startSite } from '../support/site';

const JIRA = { format: 'jira' };
const SITE_URL = 'https://sandbox.atlassian.net';
const typesOf = (hook) => hook.bodies().map((body) => body.type ?? body.webhookEvent);

async function inTurn(site, ...events) {
  for (const event of events) {
    await site.emit(event);
    await site.run(20);
  }
}

test('an account that is added and removed twice gives four webhooks, however often each event comes', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const events = ['created', 'deleted', 'created', 'deleted'].map((verb, n) => userEvent(verb, 'a', site.now() + n));
  await inTurn(site, events, events);
  expect(typesOf(hook).sort()).toEqual(['user.created', 'user.created', 'user.deleted', 'user.deleted']);
});

test("an account's event that is stored under the id of version 0.1.0 is not sent again, and its next one is", async () => {
  const site = await startSite();
  const added = userEvent('created', 'a', site.now());
  await inTurn(site, added);
  const id = derivedId('msg', 'user.created', { accountId: 'a' }, undefined);
  await site.database.query(`UPDATE messages SET id = '${id}'`);
  await inTurn(site, added);
  expect(await site.sql('SELECT id, duplicates FROM messages')).toEqual([{ id, duplicates: 1 }]);
  const hook = await site.endpoint();
  await inTurn(site, userEvent('created', 'a', site.now()));
  expect(typesOf(hook)).toEqual(['user.created']);
});

test("attachments, links and sprints keep their members in the catalog, in chat and in Jira's format", async () => {
  const site = await startSite();
  const [plain, jira] = [await site.endpoint(), await site.endpoint({ options: JIRA })];
  const chat = await site.endpoint({ options: { transform: '$describe($)' } });
  const at = Date.UTC(2026, 9, 3, 10, 5);
  const project = productEvent('avi:jira:updated:project', at, { project: OPS });
  const board = productEvent('avi:jira-software:created:board', at, { board: { id: '4' } });
  await inTurn(site, fileAttached(1, at, 'trace.log'), issuesLinked(1, 2, at), sprintStarted(17, at), project, board);

  const [attached, linked] = plain.bodies();
  const membersOf = ({ data }) => Object.keys(data.attachment ?? data.issueLinkType).sort();
  for (const body of [attached, linked]) expect(membersOf(body)).toEqual(membersOf(catalogEntry(body.type).example));
  expect(attached.data.attachment).toMatchObject({ fileName: 'trace.log', filename: 'trace.log' });
  expect(chat.bodies()[0].title).toBe('Attachment created: trace.log on issue 10001');
  expect(jira.bodies()).toMatchObject([
    {
      attachment: {
        filename: 'trace.log',
        created: '2026-10-03T10:05:00.000+0000',
        size: 18_220,
        content: `${SITE_URL}/rest/api/2/attachment/content/${at}`,
      },
    },
    { issueLink: { issueLinkType: { id: 10_000, inwardName: 'is blocked by', outwardName: 'blocks' } } },
    { sprint: { id: 17, originBoardId: 4, self: `${SITE_URL}/rest/agile/1.0/sprint/17` } },
    { project: { id: 10_100 } },
    { board: { id: 4, self: `${SITE_URL}/rest/agile/1.0/board/4` } },
  ]);
});

test("in Jira's format a mention is the creation or the edit that made it, once, and a new issue has a changelog", async () => {
  const site = await startSite();
  const hooks = [];
  for (const more of [[], ['comment.created'], ['comment.updated'], ['comment.*']])
    hooks.push(await site.endpoint({ options: JIRA, eventTypes: ['comment.mentioned', ...more] }));
  const issues = await site.endpoint({ options: JIRA, eventTypes: ['issue.created'] });
  const at = site.now();
  const withMention = (event) => [event, commentMentioned(event, SUPPORT)];
  await inTurn(site, issueCreated(1, at), withMention(issueCommented(1, at, 'One')));
  await inTurn(site, withMention(issueCommented(1, at + 1000, 'Two', at)));
  expect(hooks.map(typesOf)).toEqual(Array(4).fill(['comment_created', 'comment_updated']));
  const items = issues.bodies()[0].changelog.items.map((item) => [item.fieldId, item.from, item.to, item.toString]);
  expect(items).toContainEqual(['status', null, '10000', 'To Do']);
  expect(items).toContainEqual(['summary', null, null, 'Sample issue 1']);
  expect(items.map(([fieldId]) => fieldId)).not.toContain('assignee');
});

test('of two merged versions the one that Jira still has goes with its project, whichever the event names first', async () => {
  const site = await startSite();
  const hook = await site.endpoint(OPTED_IN);
  const { project, ofProject } = eventsOf(site);
  const created = ['1', '2', '3', '4'].map((id) => ofProject('created', 'version', OPS, id));
  const [one, two, three, four] = created.map(({ version }) => version);
  const merged = (version, mergedVersion) =>
    productEvent('avi:jira:merged:version', site.now(), { version, mergedVersion });
  await inTurn(site, project('created', OPS), created, merged(one, two));
  // The other reading: `version` is the one that goes.
  await site.sandbox.jira.versions.delete(three.id);
  await site.sandbox.platform.clock.until(site.sandbox.events.trigger(merged(three, four)));
  await site.run(MINUTE);
  await site.emit(project('deleted', OPS));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['version 1', 'version 4']);
});

test("an issue's property events reach only the endpoints that name them", async () => {
  const site = await startSite();
  const hooks = [];
  for (const eventTypes of [null, ['*'], ['issue.*'], ['issue_property.deleted']])
    hooks.push(await site.endpoint({ eventTypes }));
  for (const options of [{ projects: ['10000'] }, JIRA])
    hooks.push(await site.endpoint({ eventTypes: ['issue_property.*'], options }));
  const fields = { issueId: '10001', projectId: '10000', property: { key: 'stage', value: 1 } };
  for (const verb of ['set', 'deleted', 'set'])
    await inTurn(site, productEvent(`avi:jira:${verb}:issue-property`, site.now(), fields));
  expect(hooks.map(typesOf)).toEqual([
    [],
    [],
    [],
    ['issue_property.deleted'],
    ['issue_property.set', 'issue_property.deleted', 'issue_property.set'],
    ['issue_property_set', 'issue_property_deleted', 'issue_property_set'],
  ]);
  const polled = async (query) => (await site.call('GET', `/events${query}`)).data.length;
  expect([await polled(''), await polled('?event_types=issue_property.*')]).toEqual([0, 3]);
});
