import type { Endpoint } from '../../model/endpoint';
import { ENDPOINT_DISABLED } from '../route/new-delivery';
import { abandonWaiting } from './sql';

const ENDPOINTS_AT_ONCE = 10;

/** Ends some of the waiting deliveries of endpoints that are disabled or deleted. Gives how many. */
export async function abandonDeliveries(endpoints: Endpoint[]): Promise<number> {
  let ended = 0;
  for (const endpoint of endpoints.slice(0, ENDPOINTS_AT_ONCE)) {
    ended += await (endpoint.status === 'deleted'
      ? abandonWaiting(endpoint, 'canceled', 'The endpoint was deleted.')
      : abandonWaiting(endpoint, 'failed', ENDPOINT_DISABLED));
  }
  return ended;
}
