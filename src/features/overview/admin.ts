import { z } from 'zod';
import { summarise } from '../../admin/endpoint-summary';
import { OPEN_STATES } from '../../model/delivery';
import { operation } from '../../platform/resolver';
import { HOUR } from '../../platform/time';
import { selectAllEndpoints } from '../../store/all-endpoints';
import { countDeliveries } from '../../store/search-deliveries';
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
      const [endpoints, statistics, failed, waiting] = await Promise.all([
        selectAllEndpoints(),
        statisticsSince(since),
        countDeliveries(['failed'], since, MOST_COUNTED),
        countDeliveries(OPEN_STATES, 0, MOST_COUNTED),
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
        endpoints: endpoints.map((endpoint) => ({
          ...summarise(endpoint),
          tally: statistics.byEndpoint.get(endpoint.id) ?? null,
        })),
      };
    },
  ),
};
