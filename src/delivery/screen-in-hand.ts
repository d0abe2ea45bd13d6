import type { Endpoint } from '../model/endpoint';
import { isoTime } from '../platform/time';
import type { Waiting } from '../store/select-waiting';
import { unmetCondition } from './screen';
import { nextStage } from './stages';

/** Conditions block the worker, so those of a message that are left after this long go the usual way. */
const MOST_MS = 50;

/**
 * Applies conditions to one message's deliveries before they are stored, which spares them a lease. One that
 * needs Jira is left to screening, and so is one that fails, since screening logs the cause.
 */
export function screenInHand(deliveries: Waiting[], payload: string, endpoints: Endpoint[]): Waiting[] {
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const deadline = performance.now() + MOST_MS;
  return deliveries.map((delivery) => {
    const row = { ...delivery, content: payload };
    const endpoint = byId.get(row.endpointId) as Endpoint;
    const { condition, jql, fields } = endpoint.options;
    if (row.state !== 'screening' || jql !== null || fields !== null || performance.now() > deadline) return row;
    const facts = { id: row.messageId, type: row.type, timestamp: isoTime(row.occurredAt), isBatch: false };
    const unmet = unmetCondition(condition, payload, facts);
    if (!unmet) return { ...row, ...nextStage('screening', row, endpoint) };
    return unmet.kind === 'filtered' ? { ...row, state: 'filtered', dueAt: null, reason: unmet.cause } : row;
  });
}
