// What an event itself settles is settled as it is routed, which spares its deliveries the state `screening`.
import type { Endpoint } from '../../model/endpoint';
import { isoTime } from '../../platform/time';
import { EXPRESSION_LIMITS } from '../../transform/evaluate';
import { PROJECT_UNKNOWN } from '../route/new-delivery';
import type { Waiting } from '../sql/waiting';
import { nextStage } from '../stages';
import { dataOf, hasValueFilters, judgeEvent } from './judge';
import { unmetCondition } from './screen';

/** Conditions block the worker, which holds no lease here. So all of one pass's get this long, and so does any one. */
const MOST_MS = 100;
const ALLOWANCE = { ...EXPRESSION_LIMITS, millis: MOST_MS };

/** For one pass. A delivery that needs Jira or more time stays in `screening`, and so does one that meets a fault. */
export function screenAtOnce(endpoints: Endpoint[]): (deliveries: Waiting[], payload: string) => Waiting[] {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  let spentMs = 0;

  function screened(row: Waiting, payload: string, readData: () => unknown): Waiting {
    const endpoint = byId.get(row.endpointId) as Endpoint;
    const { condition, jql, fields } = endpoint.options;
    const filtered = (reason: string): Waiting => ({ ...row, state: 'filtered', dueAt: null, reason });
    const data = hasValueFilters(endpoint.options) ? readData() : undefined;
    const { reason, questions } = judgeEvent({ type: row.type, issueId: row.subject, data, endpoint });
    if (reason) return filtered(reason);
    if (condition !== null && (fields !== null || spentMs > MOST_MS)) return row;
    const facts = { id: row.messageId, type: row.type, timestamp: isoTime(row.occurredAt), isBatch: false };
    const startedAt = performance.now();
    const unmet = unmetCondition(condition, payload, facts, ALLOWANCE);
    spentMs += performance.now() - startedAt;
    if (unmet) return unmet.kind === 'filtered' ? filtered(unmet.cause) : row;
    return jql !== null || questions.length > 0 ? row : { ...row, ...nextStage('screening', row, endpoint) };
  }

  return (deliveries, payload) => {
    let data: unknown;
    return deliveries.map((row) => {
      if (row.state !== 'screening' || row.reason === PROJECT_UNKNOWN) return row;
      try {
        return screened(row, payload, () => (data ??= dataOf(payload)));
      } catch {
        return row;
      }
    });
  };
}
