import { issueCommented, issueCreated, issueEdited } from '../../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../../support/site';

export const iso = (time) => new Date(time).toISOString();

/** A site with one endpoint that gets every event singly. */
export async function startChecked(options) {
  const site = await startSite(options);
  const hook = await site.endpoint({ options: { coalesce: null } });
  await site.run(1);
  const lose = (...events) => site.sandbox.lose(events.flat());
  /** Checks all that the log covers, and gives the ended task. */
  async function check(period = { since: iso(0) }) {
    const { id } = await site.call('POST', '/catch-up', period);
    await site.run(6 * MINUTE);
    return site.call('GET', `/background-task/${id}`);
  }
  return { site, hook, lose, check };
}

export function changed(number, at, ...items) {
  const event = issueEdited(number, at, 1);
  return { ...event, changelog: { ...event.changelog, items } };
}

/** What a receiver got, as sorted lines such as `issue.updated DEMO-1 recovered`. */
export function linesOf(hook) {
  return hook
    .bodies()
    .map(({ type, data }) => `${type} ${data.issue?.key}${data.recovered ? ' recovered' : ''}`)
    .sort();
}

/** Loses new issues with their comments. A search shows 20 of an issue's comments, and more take a request. */
export async function loseTalk(site, issues, comments) {
  const at = site.now();
  const talkOn = (number) => range(comments).map((n) => issueCommented(number, at + number * 100 + n, `Remark ${n}`));
  await site.sandbox.lose(range(issues).flatMap((number) => [issueCreated(number, at + number), ...talkOn(number)]));
  await site.run(10);
}

export const isCommentRead = ({ kind, path }, issueId = '') => kind === 'jira' && path.includes(`${issueId}/comment?`);
