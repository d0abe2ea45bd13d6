import { readdirSync, readFileSync } from 'node:fs';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { ADMIN } from '../../sandbox/jira/people';
import { openNote } from '../features/notes/support';
import { startReceiver } from '../support/receiver';
import { HOUR, startSite } from '../support/site';

const FOLDER = 'test/fixtures/stored';
const DUMPS = readdirSync(FOLDER).filter((file) => file.endsWith('.json'));

const signatureOf = (secret, id, seconds, body) => new Webhook(secret).sign(id, new Date(seconds * 1000), body);
const isSignedBy =
  (secret) =>
  ({ id, headers, body }) =>
    headers['webhook-signature'].split(' ').includes(signatureOf(secret, id, headers['webhook-timestamp'], body));

test.each(DUMPS)('what release %s stored opens whole, and its work gets finished', async (file) => {
  const { startAt, receiverUrl, apiKey, note, configuration, secrets, refused, statements } = JSON.parse(
    readFileSync(`${FOLDER}/${file}`, 'utf8'),
  );
  const receiver = await startReceiver({ now: Date.now });
  onTestFinished(receiver.close);
  const here = (text) => text.replaceAll(receiverUrl, `${new URL(receiver.url).origin}/`);
  const site = await startSite({ withoutTables: true, startAt, stored: statements.map(here) });
  const api = apiClient(site.apiUrl, apiKey);
  const sentTo = (name) => receiver.requests.filter(({ path }) => path === `/${name}`);

  await site.run(HOUR);
  expect(await openNote(site, { ...note.note, key: note.key })).toMatchObject({ text: 'stored note' });
  expect(
    (await api('POST', '/app/jira/endpoint/plain/recover', { since: new Date(startAt).toISOString() })).status,
  ).toBe(202);
  const action = JSON.stringify({ eventType: 'alert.fired', externalId: '1', data: { title: 'Disk full' } });
  const seconds = Math.floor(site.now() / 1000);
  const headers = {
    'webhook-id': 'a1',
    'webhook-timestamp': String(seconds),
    'webhook-signature': signatureOf(secrets[3], 'a1', seconds, action),
  };
  expect(
    (await fetch(`${site.apiUrl}/webhooks/actions/monitor`, { method: 'POST', headers, body: action })).status,
  ).toBe(200);
  await site.run(60);

  // The pending retry and the recovered failures repeat the bytes that were first sent.
  expect(refused.length).toBeGreaterThan(2);
  for (const { name, id, body } of refused) expect(sentTo(name)).toContainEqual(expect.objectContaining({ id, body }));
  expect(sentTo('shaped')).toHaveLength(3);
  expect(sentTo('shaped')[0].headers).toMatchObject({
    authorization: 'Bearer stored-token',
    'x-api-key': 'stored-header',
  });
  expect([
    sentTo('shaped').every(isSignedBy(secrets[0])),
    sentTo('shaped').every(isSignedBy(secrets[1])),
    sentTo('plain').every(isSignedBy(secrets[2])),
  ]).toEqual([true, true, true]);

  const events = sentTo('plain').map(({ json }) => json);
  expect(
    events
      .filter(({ type }) => type === 'issue.created')
      .map(({ data }) => data.issue.key)
      .sort(),
  ).toEqual(['DEMO-1', 'DEMO-2', 'DEMO-3']);
  expect(events.find(({ type }) => type === 'issue.updated').data.coalesced.count).toBe(2);
  expect(events.map(({ type }) => type)).toEqual(
    expect.arrayContaining([
      'comment.created',
      'schedule.triggered',
      'secure_note.created',
      'secure_note.unread',
      'secure_note.viewed',
      'action.completed',
    ]),
  );

  const exported = JSON.parse(here(configuration));
  const items = Object.entries(exported).flatMap(([section, entries]) =>
    Array.isArray(entries) ? entries.map((entry) => ({ section, entry })) : [],
  );
  const preview = await site.sandbox.invoke({
    module: 'jira:adminPage',
    functionKey: 'previewImport',
    payload: { items },
    accountId: ADMIN,
  });
  expect(preview.value.length).toBeGreaterThan(4);
  expect(preview.value.filter(({ outcome }) => outcome !== 'unchanged')).toEqual([]);
});
