import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { inTurn } from '../support/receiver';
import { HOUR, MINUTE, range, startSite } from '../support/site';

/** Too large to come with the snapshot. */
const description = 'x'.repeat(1000);

test('a smaller batch size sends what already waits, also at an endpoint with large settings', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ description, options: { batch: { maxEvents: 100, maxSeconds: 2 * HOUR } } });
  await site.emit(range(5).map((number) => issueCreated(number, site.now())));
  await site.run(10 * MINUTE);
  await site.call('PATCH', hook.path, { options: { batch: { maxEvents: 5, maxSeconds: 2 * HOUR } } });
  await site.run(5);
  expect(hook.bodies().map(({ data }) => data.events.length)).toEqual([5]);
});

test('turning order off lets a line go, also at an endpoint with large settings', async () => {
  const site = await startSite();
  const options = { ordered: true, retrySeconds: [2 * HOUR] };
  const hook = await site.endpoint({ description, answer: inTurn(500, 200), options });
  await site.emit(issueCreated(1, site.now()));
  await site.run(1);
  await site.emit(issueCommented(1, site.now(), 'Next in line'));
  await site.run(10 * MINUTE);
  await site.call('PATCH', hook.path, { options: { ordered: false } });
  await site.run(5);
  expect(hook.bodies().map(({ type }) => type)).toEqual(['issue.created', 'comment.created']);
});

test('a delivery that is held behind a window goes on when the window leaves for a batch', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { ordered: true } });
  await site.emit(issueEdited(1, site.now(), 1));
  await site.sandbox.platform.clock.advanceTo(site.now() + 500);
  await site.emit(issueCommented(1, site.now(), 'Next in line'));
  await site.sandbox.platform.clock.advanceTo(site.now() + 500);
  await site.call('PATCH', hook.path, { options: { batch: { maxEvents: 10, maxSeconds: 0 } } });
  await site.run(MINUTE);
  expect(hook.bodies().flatMap(({ data }) => data.events.map(({ type }) => type))).toEqual([
    'issue.updated',
    'comment.created',
  ]);
});
