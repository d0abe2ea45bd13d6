import { z } from 'zod';
import { provenSummaries } from '../../admin/proven-summaries';
import { wasDisabledByHookline } from '../../endpoints/manage';
import { OPEN_STATES } from '../../model/delivery';
import { operation } from '../../platform/resolver';
import { HOUR } from '../../platform/time';
import { selectAllBriefs } from '../../store/endpoint-briefs';
import { countDeliveries } from '../../store/log/search-deliveries';
import { countUndelivered } from '../../store/log/undelivered';
import { statisticsSince } from './statistics';

const MOST_COUNTED = 50_000;

export const overviewOperations = {
  getOverview: operation(
    z.object({
      hours: z
        .int()
        .min(1)
        .max(30 * 24),
    }),
    async ({ hours }) => {
      const now = Date.now();
      const since = now - (now % HOUR) - (hours - 1) * HOUR;
      const endpoints = await selectAllBriefs();
      const disabled = new Set(endpoints.filter(wasDisabledByHookline).map(({ id }) => id));
      const [summaries, statistics, failed, waiting, undelivered] = await Promise.all([
        provenSummaries(endpoints),
        statisticsSince(since),
        countDeliveries(['failed'], since, MOST_COUNTED),
        countDeliveries(OPEN_STATES, 0, MOST_COUNTED),
        countUndelivered(endpoints),
      ]);
      return {
        since,
        now,
        delivered: statistics.hours.reduce((sum, { succeeded }) => sum + succeeded, 0),
        failed,
        waiting,
        /** `failed` and `waiting` stop here. */
        mostCounted: MOST_COUNTED,
        countedUntil: statistics.countedUntil,
        hours: statistics.hours,
        endpoints: summaries.map((endpoint) => ({
          ...endpoint,
          isDisabledByHookline: disabled.has(endpoint.id),
          undelivered: undelivered.get(endpoint.id) ?? null,
          tally: statistics.byEndpoint.get(endpoint.id) ?? null,
        })),
      };
    },
  ),
};
