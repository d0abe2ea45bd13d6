import { expect, test } from 'vitest';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { HOUR, MINUTE, startSite } from '../support/site';

const inPipeline = ({ invocation }) => ['product-trigger', 'consumer'].includes(invocation.functionKey);

function expectRepeatsIdentical({ requests }) {
  expect(new Set(requests.map(({ id, body }) => id + body)).size).toBe(new Set(requests.map(({ id }) => id)).size);
}

test('a kill at any platform call loses no change of a filtered, coalesced and transformed burst', async () => {
  await withEachKill(async (site) => {
    const hook = await site.endpoint({
      options: { condition: 'true', transform: '{"changes": [data.changelog.items.toString], "at": $now()}' },
    });
    return async () => {
      await site.emit(
        issueEdited(1, site.now(), 1),
        issueEdited(1, site.now() + 1, 2, { description: 'x'.repeat(110_000) }),
      );
      await site.run(6 * MINUTE);
      const distinct = [...new Map(hook.requests.map(({ id, json }) => [id, json])).values()];
      expect(distinct.flatMap(({ changes }) => changes).sort()).toEqual(['Edit 1', 'Edit 2']);
      expectRepeatsIdentical(hook);
    };
  }, inPipeline);
});

test.each(['sql', 'kvs'])('an hour without %s uses up no attempt and loses nothing', async (down) => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { retrySeconds: [] } });
  const mend = site.intercept(({ kind }) => (kind === down ? { fail: 'before' } : undefined));
  await site.emit(issueCreated(1, site.now()));
  await site.run(HOUR);
  mend();
  // A fault's wait has grown to five minutes.
  await site.run(6 * MINUTE);
  expect(await hook.attempts()).toMatchObject([{ status: 0 }]);
});
