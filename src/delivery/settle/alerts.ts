import { ownEvent } from '../../events/own-event';
import type { Endpoint } from '../../model/endpoint';
import type { NewMessage } from '../../model/message';
import type { JsonObject } from '../../platform/json';
import { HOUR } from '../../platform/time';

const ALERT_TYPES = ['endpoint.failing', 'endpoint.recovered', 'endpoint.disabled', 'delivery.exhausted'] as const;

export function isAlert(type: string): boolean {
  return (ALERT_TYPES as readonly string[]).includes(type);
}

/** Its id names the endpoint and the hour, so any more in that hour are dropped as duplicates. */
export function alertAbout(endpoint: Endpoint, type: (typeof ALERT_TYPES)[number], details: JsonObject): NewMessage {
  const { id, uid, appId, url, description, version } = endpoint;
  return ownEvent({
    type,
    identity: [id, type === 'endpoint.disabled' ? version : Math.floor(Date.now() / HOUR)],
    // The host alone: the path of a chat service's URL is its password.
    data: { endpoint: { id, uid, appId, host: new URL(url).host, description }, ...details },
    exceptEndpointId: id,
  });
}
