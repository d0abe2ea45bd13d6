import { expect, test } from 'vitest';
import { Mischief } from '../../bench/simulation/mischief';
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { HOUR, MINUTE, range, seededRandom, startSite } from '../support/site';

const ISSUES = 30;
const EVENTS = 130;
const BUSY_MS = 1.2 * HOUR * 1000;

/** What an event tells of, read from Forge's or from a receiver's. A coalesced one tells of several changes. */
function namesIn({ issue, changelog, comment }) {
  if (changelog) return changelog.items.map((item) => `${issue.key} ${item.toString}`);
  return [comment ? `${issue.key} comment ${comment.id}` : `${issue.key} created`];
}

test.each([1, 2, 3])(
  'with Jira events dropped before the trigger, and faults all round, each reaches each endpoint once (seed %i)',
  async (seed) => {
    const random = seededRandom(seed);
    const site = await startSite();
    const { sandbox } = site;
    const { clock } = sandbox.platform;
    const hooks = [await site.endpoint(), await site.endpoint({ options: { coalesce: null, ordered: true } })];
    await site.call('PATCH', '/settings', { catchUp: true });
    const mischief = new Mischief(random, 0.01);
    const fire = (event) => sandbox.events.trigger(event);
    const [happened, lost] = [[], []];

    for (const index of range(EVENTS)) {
      clock.after((index * BUSY_MS) / EVENTS, async () => {
        const number = index <= ISSUES ? index : 1 + Math.floor(random() * ISSUES);
        const at = site.now();
        const event =
          index <= ISSUES
            ? issueCreated(number, at)
            : index % 3
              ? issueEdited(number, at, index)
              : issueCommented(number, at, 'A note.');
        happened.push(...namesIn(event));
        await sandbox.lose([event]);
        if (random() < 0.3) lost.push(event);
        else for (const delay of mischief.copies(false)) clock.after(delay, () => fire(event));
      });
    }
    let claims = 0;
    site.intercept((call) => {
      // Some of the lost ones turn up after all, just as they are being recovered, and some of those twice.
      if (call.body.includes('insert ignore into `recovery_claims`')) {
        claims += 1;
        for (const event of lost.filter(() => random() < 0.3))
          for (const _ of range(random() < 0.3 ? 2 : 1)) clock.after(Math.floor(random() * 15_000), () => fire(event));
      }
      // What follows a claim is rare, so it is struck more often.
      const isRecovery = call.body.includes('insert into messages') && call.body.includes('recovered\\"');
      if (isRecovery && !mischief.isOver && random() < 0.4) return { kill: random() < 0.5 ? 'before' : 'after' };
      return mischief.platformFault(call);
    });
    await site.run(2.4 * HOUR);
    mischief.isOver = true;
    await site.run(HOUR + 15 * MINUTE);
    await site.emit(lost);
    await site.run(5 * MINUTE);

    expect(claims).toBeGreaterThan(0);
    expect(mischief.faults).toBeGreaterThan(10);
    for (const hook of hooks) {
      // A crash may repeat a request, under the same webhook-id.
      const bodies = [...new Map(hook.requests.map(({ id, json }) => [id, json])).values()];
      expect(bodies.flatMap(({ data }) => namesIn(data)).sort()).toEqual(happened.toSorted());
      expect(bodies.filter(({ data }) => data.recovered).length).toBeGreaterThan(10);
    }
  },
);
