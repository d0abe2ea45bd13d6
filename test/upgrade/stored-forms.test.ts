import { expect, test } from 'vitest';
import { selectRows } from '../../sandbox/database/database';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { packText, plainText, unpackText } from '../../src/store/schema/packed-text';
import { MINUTE, startSite } from '../support/site';
import { startOnReleasedData } from './released';

test('a packed text opens with the dictionary that stored it, and a plain one as it is', () => {
  const stored = '~z1:IzLmjcyQoh6pAEVEp3vR4T2H56cqfJg/o0EJZjoA:"tail"';
  expect(unpackText(stored)).toBe(
    '{"type":"issue.updated","timestamp":"2026","data":{"worklog":{"summary":"Grüße 😀","site":"tail"',
  );
  expect(packText('x')).not.toBe('x');
  for (const text of ['', '~z1:', '~z1:not deflate:', packText('x')]) expect(unpackText(plainText(text))).toBe(text);
  expect(unpackText('~z1:not deflate:')).toBe('~z1:not deflate:');
});

test('the log shows the whole event and request, though it stores less', async () => {
  const site = await startSite();
  const hooks = [
    await site.endpoint(),
    await site.endpoint({ headers: { 'User-Agent': 'Mine', 'X-Team': 'a' }, options: { method: 'PUT' } }),
  ];
  await site.emit(issueCreated(1, site.now(), { summary: 'Grüße "Ada" 😀' }));
  await site.run(10);
  for (const hook of hooks) {
    const [{ id, msgId, request }] = await hook.attempts();
    const [{ method, headers, body, json }] = hook.requests;
    expect(json.data.issue.fields.summary).toBe('Grüße "Ada" 😀');
    const sent = Object.entries(headers).filter(([name]) =>
      /^(webhook|svix|x-team|user-agent|content-type)/.test(name),
    );
    expect(request).toEqual({ method, url: hook.url, headers: Object.fromEntries(sent) });
    expect(await site.call('GET', `/app/jira/msg/${msgId}/attempt/${id}`)).toMatchObject({
      request,
      requestBody: body,
    });
    expect((await site.call('GET', `/app/jira/msg/${msgId}`)).payload).toEqual(json);
  }
  const [sizes] = await selectRows(
    site.database,
    `SELECT LENGTH(payload) AS stored, bytes - saved_bytes AS counted, (SELECT MIN(LENGTH(request)) FROM attempts) AS request FROM messages`,
  );
  expect(Number(sizes.stored)).toBeLessThan(0.6 * hooks[0].requests[0].body.length);
  expect(Math.abs(sizes.stored - sizes.counted)).toBeLessThan(30);
  expect(Number(sizes.request)).toBeLessThan(100);

  const lookalike = packText('something else');
  const raw = { eventType: 'raw', payload: {}, transformationsParams: { rawPayload: lookalike } };
  await site.call('POST', '/app/jira/msg', raw);
  await site.run(10);
  expect(hooks[0].requests[1].body).toBe(lookalike);
});

test('after an upgrade nothing is sent again, and nothing is packed while an older worker may run', async () => {
  const { site, get, sentToPlain } = await startOnReleasedData();
  const isPacked = async (key) =>
    (await selectRows(site.database, `SELECT payload FROM messages WHERE issue_key = '${key}'`))[0].payload[0] !== '{';
  const storedAt = Date.parse('2026-03-02T08:30:00Z');
  const ofFirst = "SELECT id FROM deliveries WHERE message_id = 'msg_5ec53bdea76e635c3d5ee9dc12039092' ORDER BY id";
  const before = await site.sql(ofFirst);
  // As if its routing had stopped just short of the end.
  await site.sql("UPDATE messages SET state = 'new' WHERE id = 'msg_5ec53bdea76e635c3d5ee9dc12039092'");
  await site.emit(issueCreated(1, storedAt), issueCreated(10, site.now()));
  await site.run(14 * MINUTE);
  await site.emit(issueCreated(11, site.now()));
  await site.run(2 * MINUTE);
  await site.emit(issueCreated(12, site.now()));
  await site.run(MINUTE);

  expect(await site.sql(ofFirst)).toEqual(before);
  const created = sentToPlain().flatMap(({ json }) => (json.type === 'issue.created' ? [json.data.issue.key] : []));
  expect(created.sort()).toEqual(['DEMO-10', 'DEMO-11', 'DEMO-12', 'DEMO-2']);
  expect([await isPacked('DEMO-10'), await isPacked('DEMO-11'), await isPacked('DEMO-12')]).toEqual([
    false,
    false,
    true,
  ]);
  const { data } = await get('/app/jira/attempt/endpoint/shaped?order=ascending');
  expect(data[0]).toMatchObject({
    id: 'atmpt_9737df83b48997392d30378cceea3ac3',
    request: { method: 'POST', headers: { 'webhook-timestamp': '1772440200', authorization: '[hidden]' } },
  });
});
