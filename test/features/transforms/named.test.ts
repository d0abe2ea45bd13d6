import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { inTurn } from '../../support/receiver';
import { doc, node, paragraph, preview, text } from '../../support/shaping';
import { MINUTE, startSite } from '../../support/site';

test('endpoints share a named transform; an edit reaches new deliveries but not a retry', async () => {
  const site = await startSite();
  await site.call('POST', '/transform', { name: 'short', expression: 'data.issue.key' });
  const options = { namedTransform: 'short', retrySeconds: [30] };
  const [sound, flaky] = [await site.endpoint({ options }), await site.endpoint({ options, answer: inTurn(500, 200) })];
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  await site.call('PATCH', '/transform/short', { expression: 'data.issue.id' });
  await site.run(MINUTE);
  await site.emit(issueCreated(2, site.now()));
  await site.run(5);
  expect(sound.bodies()).toEqual(['DEMO-1', '10002']);
  expect(flaky.bodies()).toEqual(['DEMO-1', 'DEMO-1', '10002']);
});

test('a transform is listed, checked, and cannot be deleted while it is in use', async () => {
  const site = await startSite();
  const short = { name: 'short', expression: 'type', description: 'Only the type' };
  expect(await site.api('POST', '/transform', short)).toMatchObject({ status: 201, body: short });
  expect((await site.api('POST', '/transform', short)).status).toBe(409);
  expect((await site.api('POST', '/transform', { ...short, name: 'a/b' })).status).toBe(422);
  expect((await site.api('PATCH', '/transform/short', { expression: '{' })).status).toBe(422);
  expect((await site.api('PATCH', '/transform/absent', { expression: '1' })).status).toBe(404);
  expect(await site.call('GET', '/transform')).toMatchObject({ data: [short], done: true });

  await site.endpoint({ metadata: { namedTransform: 'short' } });
  const hook = await site.endpoint({ uid: 'billing', options: { namedTransform: 'short' } });
  expect(await site.api('DELETE', '/transform/short')).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining('in use by billing.') },
  });
  const { options } = await site.call('PATCH', hook.path, { options: { preset: 'slack' } });
  expect(options).toMatchObject({ preset: 'slack', namedTransform: null });
  expect((await site.api('DELETE', '/transform/short')).status).toBe(204);
  expect((await site.api('GET', '/transform/short')).status).toBe(404);
});

test('a transform that vanished under an endpoint fails its deliveries, and sends nothing unshaped', async () => {
  const site = await startSite();
  await site.call('POST', '/transform', { name: 'short', expression: 'type' });
  const hook = await site.endpoint({ options: { namedTransform: 'short' } });
  await site.database.query('DELETE FROM transforms');
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(await hook.attempts()).toMatchObject([{ cause: 'No transform is named short.' }]);
  expect(hook.requests).toEqual([]);
});

test('the preview of a stored message is what the endpoint was sent', async () => {
  const site = await startSite();
  const hook = await site.endpoint({
    options: {
      transform: '[$delivery.id, data.issue.fields.priority.name]',
      fields: ['priority'],
      headers: { a: 'type' },
    },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  const [{ id, body }] = hook.requests;
  expect(body).toBe(`["${id}","Medium"]`);
  expect(await preview(site, { endpointId: hook.id, messageId: id })).toMatchObject({
    outcome: 'request',
    body,
    headers: { a: 'issue.created' },
  });
  expect(hook.requests).toHaveLength(1);
});

test('a preview works on a sample, tells why nothing would be sent, and reads no issue', async () => {
  const site = await startSite();
  const [{ expression }] = (await site.call('GET', '/preset')).data;
  const copied = await preview(site, { options: { transform: expression } });
  expect(JSON.parse(copied.body)).toMatchObject({ key: 'DEMO-42' });
  for (const [request, result] of [
    [{ eventType: 'sprint.started', options: { transform: 'data.sprint.name' } }, { body: '"Sprint 17"' }],
    [
      { payload: { a: 1 }, options: { transform: 'data.events', batch: { maxEvents: 2, maxSeconds: 1 } } },
      { body: '[{"a":1}]' },
    ],
    [{ options: { transform: 'nothing' } }, { outcome: 'skipped', body: null }],
    [{ options: { transform: '$number("x")' } }, { outcome: 'failed', cause: expect.stringContaining('position') }],
    [{ options: { condition: 'false', fields: ['labels'] } }, { outcome: 'filtered' }],
    [{ options: { format: 'jira' } }, { body: expect.stringContaining('jira:issue_created') }],
  ])
    expect(await preview(site, request)).toMatchObject(result);
  expect((await site.api('POST', '/app/jira/preview', { messageId: 'msg_absent' })).status).toBe(404);
  expect((await site.api('POST', '/app/jira/preview', { eventType: 'no.such' })).status).toBe(422);

  await site.emit(issueCreated(42, site.now(), { labels: ['private'] }));
  expect((await preview(site, { options: { fields: ['labels'] } })).body).not.toContain('private');
});

test('$adfToText keeps the words and the layout of a document', async () => {
  const site = await startSite();
  const item = (words, ...more) => node('listItem', [paragraph(text(words)), ...more]);
  const row = (...cells) =>
    node(
      'tableRow',
      cells.map((words) => node('tableCell', [paragraph(text(words))])),
    );
  const payload = doc(
    node('heading', [text('Steps')], { level: 2 }),
    paragraph(text('Ask '), node('mention', undefined, { id: '1', text: '@Support' }), node('hardBreak'), text('by ')),
    paragraph(node('date', undefined, { timestamp: '86400000' }), node('emoji', undefined, { shortName: ':ok:' })),
    node('orderedList', [item('one', node('bulletList', [item('inner')])), item('two')], { order: 3 }),
    node('taskList', [node('taskItem', [text('done')], { state: 'DONE' })]),
    node('table', [row('a', 'b'), row('c', 'd')]),
    node('codeBlock', [text('x = 1\ny = 2')]),
    node('blockCard', undefined, { url: 'https://example.com' }),
    node('neverSeenBefore', [paragraph(text('kept'))]),
  );
  const toText = async (transform) => JSON.parse((await preview(site, { payload, options: { transform } })).body);
  expect(await toText('$adfToText($)')).toBe(
    'Steps\nAsk @Support\nby \n1970-01-02:ok:\n3. one\n  - inner\n4. two\n[x] done\na | b\nc | d\nx = 1\ny = 2\nhttps://example.com\nkept',
  );
  expect(await toText('[$adfToText(missing), $adfToText(null), $adfToText("plain"), $clip("ab🎉c", 4)]')).toEqual([
    '',
    '',
    'plain',
    'ab…',
  ]);
});
