import { JIRA_APP_ID, type MessageHead, type NewMessage } from '../model/message';
import { derivedId } from '../platform/ids';
import type { JsonObject } from '../platform/json';
import { stringifyJson } from '../platform/json-text';
import { wireBytes } from '../platform/text';
import { isoTime } from '../platform/time';
import { placeOf } from './from-forge';

export interface OwnEvent
  extends Partial<Pick<MessageHead, 'appId' | 'source' | 'occurredAt' | 'onlyEndpointId' | 'exceptEndpointId'>> {
  type: string;
  /** Events with the same type and identity are one event, so publishing again after a crash doubles nothing. */
  identity: unknown[];
  /** Filters find the issue and project in `issue`, as in Jira's events. `site` is added when it is stored. */
  data: JsonObject;
}

/** An event of Hookline's own making, ready for `publish`. */
export function ownEvent({
  type,
  identity,
  data,
  appId = JIRA_APP_ID,
  occurredAt = Date.now(),
  ...audience
}: OwnEvent): NewMessage {
  const payload = stringifyJson({ type, timestamp: isoTime(occurredAt), data });
  return {
    id: derivedId('msg', type, ...identity),
    appId,
    source: 'hookline',
    type,
    ...placeOf(data),
    ...audience,
    occurredAt,
    tiebreak: 0,
    receivedAt: Date.now(),
    bytes: wireBytes(payload),
    payload,
  };
}
