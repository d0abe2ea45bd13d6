import { expect, test } from 'vitest';
import { withTimes } from '../../../src/features/self-check/scratch';
import { MINUTE } from '../../support/site';
import { startCheckedSite } from './support';

test('a run that crashes is cleaned up, and no worker takes up its rows meanwhile', async () => {
  const site = await startCheckedSite();
  const overtaken = await site.start();
  const { check, inputFor } = await site.start();
  expect((await site.ask('runCheck', overtaken.inputFor('can be made'))).error.kind).toBe('conflict');
  let refusals = 20;
  site.intercept(({ path }) => (path.endsWith('/ddl') && refusals-- > 0 ? { fail: 'before', status: 429 } : undefined));
  expect(await check('can be made')).toMatchObject({ outcome: 'passed' });
  expect(await check('signed request')).toMatchObject({ outcome: 'passed' });
  const stop = site.intercept(({ body }) => (body.includes('into `trial_deliveries`') ? { kill: 'after' } : undefined));
  await site.ask('runCheck', inputFor('repeated insert')).catch(() => {});
  stop();
  await site.run(16 * MINUTE);
  expect(await site.sql("SELECT failures FROM trial_deliveries WHERE state = 'pending'")).toHaveLength(1);
  expect((await site.ask('runCheck', inputFor('repeated insert'))).error.kind).toBe('conflict');
  const postTrial = async () =>
    (await fetch(`${site.apiUrl.replace(/\/api\/v1$/, '')}/self-check`, { method: 'POST', body: '{}' })).text();
  expect(await postTrial()).toBe('The signature is wrong.');
  await site.run(10 * MINUTE);
  expect(await site.scratchTables()).toEqual([]);
  expect(await postTrial()).not.toContain('signature');
  expect((await site.ask('startSelfCheck', { deadUrl: 'not a URL' })).error.kind).toBe('invalid');
});

test('a right result fails when a statement takes over half of its limit', () => {
  const outcomeOf = (query, ms) =>
    withTimes({ outcome: 'passed', detail: 'Right.' }, [{ query, ms, isRoundTrip: false }]).outcome;
  expect([outcomeOf('(select 1)', 2500), outcomeOf('(select 1)', 2501)]).toEqual(['passed', 'failed']);
  expect([outcomeOf('update jobs', 5000), outcomeOf('update jobs', 5001)]).toEqual(['passed', 'failed']);
});
