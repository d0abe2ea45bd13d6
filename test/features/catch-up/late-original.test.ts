// A statement goes on after its timeout, so an original's insert can commit at any time.
import { expect, test } from 'vitest';
import { issueCreated, issueTransitioned } from '../../../sandbox/jira/sample-events';
import { MINUTE } from '../../support/site';
import { linesOf, startChecked } from './support';

/** The event's insert times out and commits this much later, and Forge's retries of the event get nowhere. */
async function emitLate(site, event, seconds) {
  const commitAt = site.now() + seconds * 1000;
  let tries = 0;
  const stop = site.intercept(({ body }) => {
    if (!body.includes('insert into messages') || body.includes('recovered\\"')) return undefined;
    return ++tries === 1 ? { commitAfterMs: commitAt - site.now() } : { fail: 'before' };
  });
  await site.emit(event);
  await site.run(1);
  /** The sandbox runs a late statement when it commits. One that began earlier saw none of the claims made since. */
  async function commitUnaware() {
    await site.run((commitAt - site.now() - 1) / 1000);
    await site.sql("UPDATE recovery_claims SET id = concat('-', id)");
    await site.run(0.002);
    await site.sql('UPDATE recovery_claims SET id = substr(id, 2)');
  }
  return { stop, commitUnaware };
}

async function polled(site) {
  const { data } = await site.call('GET', '/events');
  return data.map(({ eventType }) => eventType).sort();
}

test('an original that commits minutes after its twin was sent is not sent, polled or logged again', async () => {
  const { site, hook, check } = await startChecked();
  await site.emit(issueCreated(1, site.now()));
  await site.run(1);
  const { stop, commitUnaware } = await emitLate(site, issueTransitioned(1, site.now()), 12 * MINUTE + 7);
  await check();
  const lines = ['issue.created DEMO-1', 'issue.transitioned DEMO-1 recovered', 'issue.updated DEMO-1 recovered'];
  expect(linesOf(hook)).toEqual(lines);
  await commitUnaware();
  expect(await site.sql('SELECT id FROM messages')).toHaveLength(5);
  expect.soft(await polled(site)).toEqual(['issue.created', 'issue.transitioned', 'issue.updated']);
  stop();
  await site.run(10 * MINUTE);
  expect(linesOf(hook)).toEqual(lines);
  expect(await site.sql('SELECT id FROM messages')).toHaveLength(3);
});

test('an original that commits late is sent if the check that claimed it never stored its twin', async () => {
  const { site, hook, check } = await startChecked();
  const { commitUnaware } = await emitLate(site, issueCreated(1, site.now()), 12 * MINUTE + 7);
  site.intercept(({ body }) => (body.includes('insert into messages') ? { fail: 'before' } : undefined));
  const { id } = await check();
  await site.call('POST', `/background-task/${id}/cancel`);
  await commitUnaware();
  await site.run(10 * MINUTE);
  expect(linesOf(hook)).toEqual(['issue.created DEMO-1']);
  expect(await polled(site)).toEqual(['issue.created']);
});
