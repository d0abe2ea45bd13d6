import { expect } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { MINUTE } from '../../support/site';
import { addSource, COMMENT, CREATE, commentsOn, issuesOf, TRANSITION } from './support';

export const outcomesOf = async (site) =>
  (await site.sql("SELECT type FROM messages WHERE type LIKE 'action.%'")).map(({ type }) => type);

export const CASES = [
  { rule: CREATE, changes: (site) => issuesOf(site).length - 1 },
  { rule: COMMENT, changes: (site) => commentsOn(site, 'DEMO-1').length },
  { rule: TRANSITION, changes: (site) => site.sandbox.jira.histories.of('10001').length },
];
export const DATA = { title: 'Disk full', text: 'Again', issue: 'DEMO-1', to: 'Done' };

/** Gives a scenario that sends one request, and expects one change in Jira and one outcome. */
export async function arrange(site, { rule, changes }) {
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, rule);
  return async () => {
    const send = () => source.send(DATA, { externalId: 'a' });
    if ((await send()).status !== 200) expect((await send()).status).toBe(200);
    await site.run(11 * MINUTE);
    expect(changes(site)).toBe(1);
    expect(await outcomesOf(site)).toEqual(['action.completed']);
  };
}

/** The pipeline's own calls have their own kill tests. */
const concernsAction = ({ kind, body, invocation }) =>
  invocation.functionKey === 'consumer' && (kind === 'jira' || /inbound_actions|action\.completed/.test(body));

export async function expectOnceWithEachKill(kind) {
  const killedAt = await withEachKill((site) => arrange(site, kind), concernsAction);
  expect(killedAt.filter((call) => call.startsWith("after consumer's jira"))).not.toEqual([]);
}
