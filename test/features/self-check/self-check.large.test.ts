import { expect, test } from 'vitest';
import { ADMIN } from '../../../sandbox/jira/people';
import { MINUTE } from '../../support/site';
import { startCheckedSite } from './support';

test('every check passes, touches no real row, reports nothing of the site and leaves nothing behind', async () => {
  const site = await startCheckedSite();
  const target = await site.receiver();
  const redirecting = await site.receiver({ status: 307, headers: { location: target.url } });
  const dead = await site.receiver();
  site.intercept(({ kind, path }) =>
    kind === 'http' && path.startsWith(dead.url) ? { fail: 'before', code: 'ENOTFOUND' } : undefined,
  );
  const realRows = () =>
    Promise.all(['messages', 'deliveries', 'attempts', 'endpoints'].map((table) => site.sql(`SELECT * FROM ${table}`)));
  const before = await realRows();
  const { names, check } = await site.start({ redirectUrl: redirecting.url, deadUrl: dead.url });
  const findings = [];
  for (const name of names) findings.push({ name, ...(await check(name)) });

  expect(findings.filter(({ outcome }) => outcome !== 'passed')).toEqual([]);
  expect(new Set(names).size).toBe(names.length);
  expect(findings.find(({ name }) => name.startsWith('Retention')).detail).toMatch(/Database times .* delete \d+/);
  expect([redirecting, target, site.real].map(({ requests }) => requests.length)).toEqual([1, 0, 1]);
  expect(await realRows()).toEqual(before);
  expect(await site.scratchTables()).toEqual([]);
  const [[message]] = before;
  const report = JSON.stringify(findings);
  for (const text of ['whsec_', '127.0.0.1', 'http', site.apiKey, site.real.id, ADMIN, message.issue_key, message.id])
    expect(report).not.toContain(text);
});

/** Has the database itself get a write wrong, with no error. */
const keeps = (table, column) => `BEFORE UPDATE ON trial_${table} FOR EACH ROW SET NEW.${column} = OLD.${column}`;
const stores = (table, change) => `BEFORE INSERT ON trial_${table} FOR EACH ROW SET NEW.${change}`;

const WRONG_RESULTS = {
  'stored and routed': keeps('messages', 'state'),
  'sees what is due': stores('deliveries', 'due_at = 1'),
  'cannot claim': keeps('deliveries', 'state'),
  'under their lease': keeps('deliveries', 'body'),
  coalesced: keeps('deliveries', 'carrier_id'),
  'oldest first': stores('deliveries', 'occurred_at = 1'),
  'Jobs are claimed': keeps('jobs', 'status'),
  'changed a row': keeps('control', 'wake_at'),
  'A replay': stores('attempts', 'status_code = 200'),
  Retention: stores('deliveries', 'updated_at = 1'),
  'repeated insert': stores('deliveries', "reason = 'Gr??e'"),
  'size of the tables': stores('messages', 'bytes = 0'),
};

test('each check of SQL fails on a wrong result', async () => {
  const site = await startCheckedSite();
  const { check } = await site.start();
  await check('can be made');
  for (const [words, trigger] of Object.entries(WRONG_RESULTS)) {
    await site.database.query(`CREATE TRIGGER wrong ${trigger}`);
    expect
      .soft(await check(words), words)
      .toMatchObject({ outcome: 'failed', detail: expect.stringMatching(/expected .*, found/) });
    await site.database.query('DROP TRIGGER wrong');
  }
  await site.sql('DELETE FROM trial_control');
  expect((await check('Columns and JSON')).detail).toContain('expected 3,1,2');
  await check('are removed');
});

test('each check fails when the platform does, and quotes no error', async () => {
  const site = await startCheckedSite();
  const plain = await site.receiver(200);
  const { check, inputFor } = await site.start({ redirectUrl: plain.url, deadUrl: plain.url });
  async function fails(words, isHit, fault, detail) {
    const stop = fault && site.intercept((call) => (isHit(call) ? fault : undefined));
    const finding = await check(words);
    stop?.();
    expect.soft(finding, words).toMatchObject({ outcome: 'failed', detail: expect.stringContaining(detail) });
    expect.soft(finding.detail).not.toMatch(/injected|127\.0\.0\.1/);
  }
  const has = (text) => (call) => `${call.kind} ${call.path} ${call.body}`.includes(text);
  const nth = (n, isHit) => (call) => isHit(call) && --n === 0;
  const refused = (status, code?) => ({ fail: 'before', status, code });
  const never = () => false;

  await fails('can be made', has('CREATE TABLE'), refused(400, 'SQL_POLICY_VIOLATION'), 'SQL_POLICY_VIOLATION');
  expect((await check('cannot claim')).outcome).toBe('untried');
  await check('can be made');
  site.front.alter = (body) => `${body} `;
  await fails('signed request', never, undefined, 'answered 401');
  await fails('repeated insert', has('INL_JOIN'), refused(400, 'SQL_POLICY_VIOLATION'), 'SQL_POLICY_VIOLATION');
  await fails('usual numbers', has('no_such_table'), refused(400, 'INVALID_SQL_QUERY'), 'expected 1146');
  await fails('under their lease', nth(1, has('update `trial_')), { fail: 'before', errno: 8175 }, 'refused 1');
  await fails('brings an event', has('queue'), refused(429), 'quota');
  await fails('takes up new work', (call) => call.kind === 'queue', refused(500), 'refused the event');
  await fails('keeps a delay', has('"finding"'), refused(500), 'Nothing had come');
  await fails('again when asked', has('"finding"'), refused(500), 'Nothing had come');
  await fails('key twice', nth(2, has('FAIL_IF_EXISTS')), refused(400, 'SOMETHING_ELSE'), '400 SOMETHING_ELSE');
  await fails('match a filter', has('reconcileIssues'), refused(403), 'status 403');
  await fails('a person can see', has('permissions/check'), refused(403), 'status 403');
  await fails('reaches the API', (call) => call.kind === 'http', { fail: 'before' }, 'ECONNRESET');
  await fails('serve a page', (call) => call.kind === 'http', { fail: 'before' }, 'ECONNRESET');
  await fails('A redirect', never, undefined, 'was 200');
  await fails('fault of the network', never, undefined, 'was 200');
  await fails('are removed', has('DROP TABLE'), refused(500), '500');
  expect(await site.admin('runCheck', inputFor('are removed'))).toMatchObject({ outcome: 'passed' });

  const stopSweeps = site.intercept(({ kind }) => (kind === 'kvs' ? refused(500) : undefined));
  await site.run(20 * MINUTE);
  stopSweeps();
  expect((await (await site.start()).check('five-minute')).outcome).toBe('failed');
});
