// How many of an invocation's calls its work can take, so that a worker starts no more than it can finish.
import { secretsOf } from '../delivery/send/credentials';
import type { Endpoint } from '../model/endpoint';

/** Its health is written, and again if another worker wrote first. */
const HEALTH_WRITES = 2;
/** An OAuth token that is refused costs two more requests. */
const OAUTH_REQUESTS = 3;

/** Once for an endpoint, however many deliveries it is sent. */
export function callsForEndpoint(endpoint: Endpoint): number {
  return secretsOf(endpoint).length + HEALTH_WRITES;
}

export function callsForDelivery({ options }: Endpoint): number {
  return options.auth?.type === 'oauth2' ? OAUTH_REQUESTS : 1;
}
