import { DAY, MINUTE } from '../../src/platform/time';
import type { MeasuredSite } from './measure';

/** Gives what has been spent since its last call. The points are counted from Jira's answers, by the sandbox. */
export function watchCost(site: MeasuredSite): () => { requests: number; text: string } {
  site.spent();
  return () => {
    const { jiraRequests, jiraPoints, sqlStatements } = site.spent();
    return {
      requests: jiraRequests,
      text: `${jiraRequests} Jira requests, ${jiraPoints} points, ${sqlStatements} statements`,
    };
  };
}

/** Gives the ended task's data, and the minutes that it ran for. It gives up after a day. */
export async function runTask(
  site: MeasuredSite,
  path: string,
  body: unknown,
): Promise<{ data: unknown; minutes: number }> {
  const start = site.now();
  const { id } = await site.api('POST', path, body);
  for (;;) {
    await site.sandbox.run(120);
    const { status, data, updatedAt } = await site.api('GET', `/background-task/${id}`);
    if (status !== 'running' || site.now() - start > DAY)
      return { data, minutes: Math.round((Date.parse(String(updatedAt)) - start) / MINUTE) };
  }
}
