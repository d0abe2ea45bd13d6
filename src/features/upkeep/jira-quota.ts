// The account of Jira's quota, as queue health shows it.
import { z } from 'zod';
import { currentLimit, pointsThisHour } from '../../platform/jira-account';
import { hourOf, JIRA_USES, type JiraUse } from '../../platform/jira-tally';
import { HOUR, isoTime } from '../../platform/time';

const USES = Object.keys(JIRA_USES) as JiraUse[];

export const jiraQuotaSchema = z.object({
  state: z.enum(['ok', 'near', 'spent']).describe("By Jira's own word. From `near` on, background work waits."),
  resetsAt: z.iso.datetime(),
  remaining: z.int().nullable().describe('What Jira last said was left for all sites. It says so only near the limit.'),
  pointsUsed: z.int().describe("Hookline's estimate, for this site in this UTC hour."),
  uses: z.array(z.object({ use: z.enum(USES), name: z.string(), points: z.int() })).describe('The largest first.'),
});

export async function jiraQuotaFigures(): Promise<z.output<typeof jiraQuotaSchema>> {
  const [limit, spent] = await Promise.all([currentLimit(), pointsThisHour()]);
  const uses = USES.map((use) => ({ use, name: JIRA_USES[use], points: spent[use] ?? 0 }))
    .filter(({ points }) => points > 0)
    .sort((a, b) => b.points - a.points);
  return {
    state: limit?.state ?? 'ok',
    resetsAt: isoTime(limit?.until ?? hourOf(Date.now()) + HOUR),
    remaining: limit?.remaining ?? null,
    pointsUsed: uses.reduce((sum, { points }) => sum + points, 0),
    uses,
  };
}
