import { expect, test } from 'vitest';
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { MINUTE, startSite } from '../support/site';

const ORDERED = { ordered: true, coalesce: null, retrySeconds: [20] };

/**
 * For each statement in turn, on an issue of its own: `before` makes a line, the worker that takes it up stalls at that
 * statement, and what `meanwhile` does wakes another.
 */
async function withEachStall(site, hook, { before, meanwhile, arrivals }) {
  let [target, statements] = [0, 0];
  site.intercept(({ kind, invocation }) =>
    kind === 'sql' && invocation.functionKey === 'consumer' && ++statements === target
      ? { delayBeforeMs: 8000 }
      : undefined,
  );
  for (let issue = 1, hasStalled = true; hasStalled; issue++) {
    await site.call('POST', `${hook.path}/pause`);
    await site.emit(before(issue));
    await site.run(1);
    [target, statements, hook.requests.length] = [issue, 0, 0];
    await site.call('POST', `${hook.path}/resume`);
    await site.sandbox.platform.clock.advanceTo(site.now() + 1000);
    hasStalled = statements >= target;
    target = 0;
    await meanwhile(issue);
    await site.run(MINUTE);
    expect(
      hook.bodies().map(({ type }) => type),
      `With a stall at statement ${issue}`,
    ).toEqual(arrivals);
  }
}

test('a worker that stalls lets nothing pass a delivery that another has tried meanwhile', async () => {
  const site = await startSite();
  const refused = new Set();
  const answer = ({ id, json }) => (json.type === 'issue.created' && !refused.has(id) && refused.add(id) ? 500 : 200);
  const hook = await site.endpoint({ answer, eventTypes: ['issue.*', 'comment.*'], options: ORDERED });
  await withEachStall(site, hook, {
    before: (issue) => [issueCreated(issue, site.now()), issueCommented(issue, site.now() + 1, 'Second')],
    meanwhile: () => site.call('POST', '/app/jira/msg', { eventType: 'order.placed', payload: {} }),
    arrivals: ['issue.created', 'issue.created', 'comment.created'],
  });
});

test('a worker that stalls lets nothing pass an event that has stuck in the inbox meanwhile', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: ORDERED });
  let stuckUntil = 0;
  site.intercept(({ body }) =>
    site.now() < stuckUntil && body.includes('insert ignore into `deliveries`') && body.includes('issue.updated')
      ? { fail: 'before' }
      : undefined,
  );
  await withEachStall(site, hook, {
    before: (issue) => issueCreated(issue, site.now()),
    async meanwhile(issue) {
      stuckUntil = site.now() + 15_000;
      await site.emit(issueEdited(issue, site.now(), 1));
      await site.sandbox.platform.clock.advanceTo(site.now() + 500);
      await site.emit(issueCommented(issue, site.now(), 'Third'));
    },
    arrivals: ['issue.created', 'issue.updated', 'comment.created'],
  });
});
