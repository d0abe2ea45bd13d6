import type { Endpoint, EndpointBrief } from '../model/endpoint';
import { selectEverSucceeded } from '../store/log/undelivered';
import { type EndpointSummary, summarise } from './endpoint-summary';

const UNTESTED = { condition: 'untested', note: 'No request has succeeded yet. Send a test event.' } as const;

/** An endpoint is healthy only once a request has succeeded. The log is asked, so that no event has to record it. */
export async function provenSummaries(endpoints: (Endpoint | EndpointBrief)[]): Promise<EndpointSummary[]> {
  const succeeded = await selectEverSucceeded(endpoints.flatMap(({ id, health }) => (health?.isUntested ? [] : id)));
  return endpoints
    .map(summarise)
    .map((summary) =>
      summary.condition === 'healthy' && !succeeded.has(summary.id) ? { ...summary, ...UNTESTED } : summary,
    );
}
