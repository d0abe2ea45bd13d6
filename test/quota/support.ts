import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { DAY, MINUTE, range } from '../support/site';

export const BATCHED = { options: { batch: { maxEvents: 100, maxSeconds: 1 } } };

/** A site with so many issues from yesterday, a minute into an hour whose points are untouched. */
export async function startQuotaSite(issues = 1) {
  const site = await startAdminSite();
  const { quota } = site.sandbox.jira;
  await site.sandbox.lose(range(issues).map((number) => issueCreated(number, site.now() - DAY * 1000 + number)));
  const runPastReset = (seconds = MINUTE) => site.run((quota.resetsAt - site.now()) / 1000 + seconds);
  // At whatever minute the test begins, the log then goes back for at least half an hour.
  await site.run(30 * MINUTE);
  await runPastReset();
  const health = () => site.call('GET', '/queue-health');
  return Object.assign(site, {
    quota,
    runPastReset,
    health,
    pointsByUse: async () => Object.fromEntries((await health()).jiraQuota.uses.map((use) => [use.use, use.points])),
    /** As sentences give it. */
    resetTime: () => `${new Date(quota.resetsAt).toISOString().slice(11, 16)} UTC`,
  });
}
