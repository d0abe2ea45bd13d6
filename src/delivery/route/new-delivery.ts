import { passesProjects } from '../../endpoints/project-filter';
import { mismatchOf } from '../../endpoints/subscription';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { derivedId, isShortId, timedDerivedId } from '../../platform/ids';
import { describeError } from '../../platform/log';
import { SECOND } from '../../platform/time';
import type { Waiting } from '../sql/waiting';
import { nextStage } from '../stages';

export const ENDPOINT_DISABLED = 'The endpoint was disabled.';
const PROJECT_UNKNOWN = 'Waiting to learn which project the event belongs to.';

const UNTOUCHED = {
  reason: null,
  leaseToken: null,
  failures: 0,
  interruptions: 0,
  faults: 0,
  broughtForward: false,
  manual: false,
  windowId: null,
  batchId: null,
  carrierId: null,
  carried: 0,
  replayOf: null,
  unchecked: false,
  prepared: false,
};

/** An endpoint made by version 0.1.0 has a long id and keeps long ones: a second id for a delivery would send it again. */
export function deliveryIdOf({ id, receivedAt }: Pick<MessageHead, 'id' | 'receivedAt'>, endpointId: string): string {
  return isShortId(endpointId) ? timedDerivedId('dlv', receivedAt, id, endpointId) : derivedId('dlv', id, endpointId);
}

function blankDelivery(message: MessageHead, endpointId: string): Omit<Waiting, 'state' | 'dueAt'> {
  const { type, occurredAt, tiebreak, bytes, receivedAt } = message;
  return {
    ...UNTOUCHED,
    id: deliveryIdOf(message, endpointId),
    messageId: message.id,
    endpointId,
    type,
    subject: message.issueId ?? null,
    occurredAt,
    tiebreak,
    bytes,
    readyAt: receivedAt,
    createdAt: receivedAt,
    updatedAt: receivedAt,
  };
}

/** A disabled endpoint gets its deliveries too, as failed, so that recovering it sends what it missed. */
export function newDelivery(message: MessageHead, endpoint: Endpoint): Waiting {
  const { receivedAt } = message;
  const delivery = {
    ...blankDelivery(message, endpoint.id),
    readyAt: Math.max(receivedAt + Math.round(endpoint.options.delaySeconds * SECOND), message.deliverAt ?? 0),
  };
  if (endpoint.status === 'disabled') return { ...delivery, state: 'failed', dueAt: null, reason: ENDPOINT_DISABLED };
  if (!message.onlyEndpointId && passesProjects(endpoint, message) === undefined)
    return { ...delivery, state: 'screening', dueAt: receivedAt, reason: PROJECT_UNKNOWN };
  // A message addressed to one endpoint, such as a test, is subject to no filter but `restricted`.
  const skipsFilters = message.onlyEndpointId && !(message.issueId && endpoint.options.restricted === 'withhold');
  return { ...delivery, ...nextStage(skipsFilters ? 'screening' : 'routing', delivery, endpoint) };
}

/** A message that has come again is not for endpoints that were added after it first came. */
export function deliveriesOf(message: MessageHead, endpoints: Endpoint[]): Waiting[] {
  const isListening = ({ appId, status, createdAt }: Endpoint): boolean =>
    appId === message.appId && status !== 'deleted' && !(message.duplicates && createdAt > message.receivedAt);
  return endpoints.filter(isListening).flatMap((endpoint): Waiting[] => {
    try {
      return mismatchOf(endpoint, message) ? [] : [newDelivery(message, endpoint)];
    } catch (error) {
      // One endpoint's settings must not keep the message from the others.
      const reason = `Could not match the event with the endpoint's settings. ${describeError(error)}`;
      return [{ ...blankDelivery(message, endpoint.id), state: 'failed', dueAt: null, reason }];
    }
  });
}
