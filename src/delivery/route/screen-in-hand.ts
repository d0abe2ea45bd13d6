import type { Endpoint } from '../../model/endpoint';
import { isoTime } from '../../platform/time';
import { dataOf, hasValueFilters, judgeEvent } from '../screen/judge';
import { unmetCondition } from '../screen/screen';
import type { Waiting } from '../sql/waiting';
import { nextStage } from '../stages';
import { PROJECT_UNKNOWN } from './new-delivery';

/** Conditions block the worker, so those of a message that are left after this long go the usual way. */
const MOST_MS = 50;

/**
 * Applies filters to one message's deliveries before they are stored, which spares them a lease. One that
 * needs Jira is left to screening, and so is one that fails, since screening logs the cause.
 */
export function screenInHand(deliveries: Waiting[], payload: string, endpoints: Endpoint[]): Waiting[] {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const deadline = performance.now() + MOST_MS;
  let data: unknown;
  return deliveries.map((delivery) => {
    const row = { ...delivery, content: payload };
    if (row.reason === PROJECT_UNKNOWN) return row;
    const endpoint = byId.get(row.endpointId) as Endpoint;
    const { condition, jql, fields } = endpoint.options;
    if (row.state !== 'screening') return row;
    const filtered = (reason: string): Waiting => ({ ...row, state: 'filtered', dueAt: null, reason });
    if (hasValueFilters(endpoint.options)) data ??= dataOf(payload);
    const { reason, questions } = judgeEvent({ type: row.type, issueId: row.subject, data, endpoint });
    if (reason) return filtered(reason);
    if (condition !== null && (fields !== null || performance.now() > deadline)) return row;
    const facts = { id: row.messageId, type: row.type, timestamp: isoTime(row.occurredAt), isBatch: false };
    const unmet = unmetCondition(condition, payload, facts);
    if (unmet) return unmet.kind === 'filtered' ? filtered(unmet.cause) : row;
    return jql !== null || questions.length > 0 ? row : { ...row, ...nextStage('screening', row, endpoint) };
  });
}
