import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { DEVELOPER } from '../../sandbox/jira/people';
import {
  fileAttached,
  issueCreated,
  issueDeleted,
  issueEdited,
  issuesLinked,
  productEvent,
  userEvent,
} from '../../sandbox/jira/sample-events';
import { CATALOG, catalogEntry } from '../../src/features/event-types';
import { evaluate } from '../../src/transform/evaluate';
import { PRESET_ALLOWANCE, PRESETS } from '../../src/transform/presets';
import { doc, jiraCalls, node, paragraph, setInJira, text } from '../support/shaping';
import { MINUTE, range, startSite } from '../support/site';

const CHATS = ['slack', 'teams', 'discord', 'google-chat'];
const ADDRESS = 'https://wiki.example.com/run_book#step_2';
const SITE = 'https://example.atlassian.net';
const FACTS = { id: 'msg_1', type: 'order.paid', timestamp: '2026-03-02T09:30:00.000Z', isBatch: false };

const run = (expression, input) =>
  JSON.parse(evaluate(expression, JSON.stringify(input), FACTS, PRESET_ALLOWANCE).json);
const message = (preset, event) => run(PRESETS[preset].expression, event);
const textsIn = (value) => (typeof value === 'object' ? Object.values(value ?? {}).flatMap(textsIn) : [value]);
const words = (body) => textsIn(body).join('\n');

function example(type, data) {
  const { example: event } = catalogEntry(type);
  return { ...event, data: { ...event.data, ...data } };
}
const commented = (...blocks) => example('comment.created', { comment: { body: doc(...blocks) } });
const leaf = (type, attrs, more) => ({ type, attrs, ...more });
const link = (href) => leaf('link', { href });
const said = (words) => [paragraph(text(words))];

const RICH_TEXT = [
  [paragraph(text('the ', link(ADDRESS)), text('guide', leaf('strong'), link(ADDRESS))), `the guide (${ADDRESS})`],
  [paragraph(text(ADDRESS, link(ADDRESS))), ADDRESS],
  [paragraph(text('https://bank.example', link(ADDRESS))), `https://bank.example (${ADDRESS})`],
  [paragraph(text('not ', leaf('strike')), text('ready')), '~~not ~~ready'],
  [paragraph(text('10'), text('6', leaf('subsup', { type: 'sup' }))), '10^6'],
  [paragraph(text('CO'), text('2', leaf('subsup', { type: 'sub' }))), 'CO_2'],
  [paragraph(leaf('inlineCard', { data: { name: 'Plan', url: ADDRESS } }), text('next')), `Plan (${ADDRESS}) next`],
  [paragraph(leaf('inlineCard', { url: ADDRESS }), text('next')), `${ADDRESS} next`],
  [leaf('blockCard', { datasource: { parameters: { jql: 'project = DEMO' } } }), '[list: project = DEMO]'],
  [leaf('embedCard', { url: ADDRESS }), ADDRESS],
  [node('blockquote', [...said('a'), ...said('b')]), '> a\n> b'],
  [node('panel', said('Hot'), { panelType: 'warning' }), 'Warning: Hot'],
  [node('decisionList', [node('decisionItem', [text('Ship')])]), 'Decision: Ship'],
  [
    node('taskList', [
      node('blockTaskItem', said('a'), { state: 'DONE' }),
      node('taskList', [node('taskItem', [text('b')])]),
    ]),
    '[x] a\n  [ ] b',
  ],
  [
    node('mediaSingle', [leaf('media', { url: ADDRESS }), node('caption', [text('Plan')])]),
    `[attachment] (${ADDRESS})\nPlan`,
  ],
  [node('mediaGroup', [leaf('media', { alt: 'a.png' }, { marks: [link(ADDRESS)] })]), `[a.png] (${ADDRESS})`],
  [paragraph(leaf('mediaInline', {}), leaf('inlineExtension', { text: 'Chart' })), '[attachment][Chart]'],
  [leaf('extension', { extensionKey: 'diagram' }), '[diagram]'],
  [node('bodiedExtension', said('a'), { extensionKey: 'details' }), 'a'],
  [leaf('syncBlock', { resourceId: '1' }), '[synced content]'],
  [node('bodiedSyncBlock', said('a')), 'a'],
  [node('layoutSection', [node('layoutColumn', said('a')), node('layoutColumn', said('b'))]), 'a\nb'],
  [node('expand', [node('nestedExpand', said('c'), { title: 'b' })], { title: 'a' }), 'a\nb\nc'],
  [node('heading', [leaf('status', { text: 'DONE' }), leaf('placeholder', { text: 'Type here' })]), 'DONE'],
  [node('table', [node('tableRow', [node('tableHeader', said('a')), node('tableCell', said('b'))])]), 'a | b'],
  [node('orderedList', [node('listItem', [node('bulletList', [node('listItem', said('a'))])])]), '1. - a'],
  [paragraph(leaf('mention', { text: '@Support' }), leaf('hardBreak'), leaf('emoji', { text: '🎉' })), '@Support\n🎉'],
  [
    doc(leaf('rule'), node('codeBlock', [text('x')]), paragraph(leaf('date', { timestamp: '0' }))),
    '---\nx\n1970-01-01',
  ],
  [node('neverSeenBefore', [text('a'), text('b')]), 'ab'],
];

test('$adfToText keeps what a reader needs of each node of the published schema, and of the marks that carry meaning', () => {
  for (const [block, plain] of RICH_TEXT) expect.soft(run('$adfToText($)', doc(block))).toBe(plain);
  const { definitions } = createRequire(import.meta.url)('@atlaskit/adf-schema/dist/json-schema/v1/full.json');
  const types = Object.entries(definitions).flatMap(([name, { properties }]) =>
    name.endsWith('_node') ? (properties?.type?.enum ?? []) : [],
  );
  expect(types.length).toBeGreaterThan(40);
  expect(types.filter((type) => !JSON.stringify(RICH_TEXT).includes(`"type":"${type}"`))).toEqual([]);
});

test('an address is whole, and a link', () => {
  const event = commented(paragraph(text(`See ${ADDRESS}, step_2.`)));
  expect.soft(message('discord', event).embeds[0].description).toBe(`See ${ADDRESS}, step\\_2.`);
  expect.soft(message('slack', event).blocks[1].text.text).toBe(`See <${ADDRESS}>, step_2.`);
  expect.soft(words(message('google-chat', event))).toContain(`See <a href="${ADDRESS}">${ADDRESS}</a>, step_2.`);
  expect(message('teams', event).attachments[0].content.body[1].inlines).toMatchObject([
    { text: 'See ' },
    { text: ADDRESS, selectAction: { url: ADDRESS } },
    { text: ', step_2.' },
  ]);
});

test.each(CHATS)('%s never cuts an address', (preset) => {
  for (let length = 570; length < 2100; length += length === 610 ? 1360 : 20) {
    const shown = words(message(preset, commented(paragraph(text(`${'a'.repeat(length)} ${ADDRESS} and more`)))));
    expect(shown.replaceAll(ADDRESS, '')).not.toContain('https://w');
  }
  const items = [{ field: 'Runbook', toString: `${ADDRESS}/${'a'.repeat(100)}` }];
  expect(words(message(preset, example('issue.updated', { changelog: { items } })))).toContain(items[0].toString);
});

test('an address cannot be made to ping, or to hide another', () => {
  const typed =
    'https://a.example/|b https://a.example/[c](https://d.example) https://a.example"><!here> \u202e<users/all>';
  const event = commented(paragraph(text(typed), text(' go', link('javascript:alert(1)'))));
  expect(message('slack', event).blocks[1].text.text).not.toMatch(/\||<(?!https:)|\u202e/);
  expect(message('discord', event).embeds[0].description).not.toMatch(/(?<!\\)\[|(?<!\\)<(?!https:)/);
  expect(words(message('google-chat', event))).not.toMatch(/<(?!a href="https:[^"<>]*">|\/?[ab]>|br>)/);
  expect(words(message('teams', event))).not.toMatch(/^javascript/m);
});

test('every type names its subject, and links to it in each chat', () => {
  for (const { type, example: event } of CATALOG) {
    const { action, title, url } = run('$describe($)', event);
    expect.soft(title, type).not.toBe(action);
    expect.soft(url, type).toMatch(SITE);
    for (const preset of CHATS) expect.soft(words(message(preset, event)), type).toContain(url);
  }
});

test('a failure says why, and logged time how much', () => {
  const details = (type) => run('$describe($).text', example(type));
  expect.soft(details('action.failed')).toContain('Specify a valid priority');
  expect.soft(details('storage.threshold_exceeded')).toContain('81%');
  expect.soft(details('worklog.created')).toContain('1h 30m');
});

test.each(CHATS)('a digest to %s has the name of its schedule, linked issues and a count of the rest', (preset) => {
  const issues = range(100).map((n) => ({
    key: `DEMO-${n}`,
    fields: { summary: 'x'.repeat(100), status: { name: 'Open' } },
  }));
  const body = message(preset, example('schedule.triggered', { issues, total: 100 }));
  const shown = words(body);
  expect(shown).toMatch(/Stale issues \(100 issues\)/);
  expect(shown).toContain('Status: Open');
  const linked = shown.match(/\/browse\/DEMO-\d+/g).length;
  expect(linked).toBeGreaterThan(15);
  expect(shown).toContain(`and ${100 - linked} more`);
  expect(JSON.stringify(body).length).toBeLessThan({ discord: 4900, slack: 12_000 }[preset] ?? 14_000);
});

test('Discord is not given a time that it would refuse', () => {
  const [embed] = message('discord', { type: 'order.paid', timestamp: 'yesterday', data: {} }).embeds;
  expect(embed.timestamp).toBeUndefined();
});

test('fetched fields are shown under their names', async () => {
  const site = await startSite();
  const fields = ['priority', 'labels', 'description', 'customfield_10016', 'duedate'];
  const hooks = [];
  for (const preset of CHATS) hooks.push(await site.endpoint({ options: { preset, fields } }));
  const event = issueEdited(1, site.now(), 1);
  event.changelog.items.push({ field: 'Story points', fieldId: 'customfield_10016', toString: '0' });
  setInJira(site, event, { labels: ['a', 'b'], description: doc(...said('It broke')), customfield_10016: 0 });
  await site.emit(event, issueCreated(2, site.now(), { customfield_10016: 5 }));
  await site.run(MINUTE);
  for (const hook of hooks) {
    for (const line of ['Priority: Medium', 'Labels: a, b', 'Description: It broke', 'Story points: 5'])
      expect.soft(words(hook.bodies())).toContain(line);
    expect(words(hook.bodies())).not.toContain('Due');
  }
});

test('a batch that opens with a deletion still gets its fields', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { fields: ['priority'], batch: { maxEvents: 2, maxSeconds: 20 } } });
  await site.emit(issueDeleted(1, site.now()), issueCreated(2, site.now() + 1));
  await site.run(MINUTE);
  expect(hook.bodies()[0].data.events.map(({ data }) => data.issue.fields.priority?.name)).toEqual([
    undefined,
    'Medium',
  ]);
});

test('an event with only ids gets its issue or person where that is needed, and nowhere else', async () => {
  const site = await startSite();
  await site.emit(issueCreated(1, site.now()), issueCreated(2, site.now()));
  await site.run(MINUTE);
  const slack = await site.endpoint({ options: { preset: 'slack' } });
  const batch = await site.endpoint({ options: { preset: 'flat-issue', batch: { maxEvents: 3, maxSeconds: 5 } } });
  const condition = 'data.issue.fields.priority.name = "Medium"';
  const fields = await site.endpoint({ options: { fields: ['priority'], condition } });
  const plain = await site.endpoint();
  const logged = (issueId) =>
    productEvent('avi:jira:created:worklog', site.now(), { worklog: { id: issueId, issueId, timeSpentSeconds: 60 } });
  await site.emit(logged('10001'), fileAttached(1, site.now(), 'trace.log'), issuesLinked(1, 2, site.now()));
  await site.run(MINUTE);
  await site.emit(userEvent('created', DEVELOPER, site.now()), logged('10099'));
  await site.run(MINUTE);

  expect
    .soft(
      slack
        .bodies()
        .map((body) => body.text)
        .sort(),
    )
    .toEqual([
      'Attachment created: trace.log on DEMO-1 Sample issue 1',
      'Issue link created: DEMO-1 blocks DEMO-2',
      expect.stringMatching(/^User created: .*Developer/),
      'Worklog created: DEMO-1 Sample issue 1',
      'Worklog created: issue 10099',
    ]);
  expect.soft(words(slack.bodies())).toContain('/browse/DEMO-2|DEMO-2 Sample issue 2');
  expect.soft(batch.bodies()[0].map(({ key }) => key)).toEqual(Array(3).fill('DEMO-1'));
  expect.soft(fields.bodies().map(({ data }) => data.issue.key)).toEqual(Array(3).fill('DEMO-1'));
  expect(plain.bodies().filter(({ data }) => data.issue)).toEqual([]);

  await site.call('DELETE', fields.path);
  const calls = jiraCalls(site, '/rest/api');
  await site.emit(issueCreated(3, site.now()));
  await site.run(MINUTE);
  expect(calls).toEqual([]);

  site.sandbox.jira.unreadableIssues.add('10002');
  await site.emit(logged('10002'));
  await site.run(MINUTE);
  expect(slack.bodies().at(-1).text).toBe('Worklog created: issue 10002');
});
