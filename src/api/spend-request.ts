import { RateRefusal } from '../platform/refusal';
import { MINUTE } from '../platform/time';
import { secondsLeftInMinute } from './minute-memory';
import { countRequest } from './sql';

/**
 * For all keys and sources together. Forge gives web triggers and resolvers 5,000 invocations a minute between them,
 * and KVS 4,000 reads, of which each request takes one. The admin page and the deliveries need the rest.
 */
const SITE_REQUESTS_PER_MINUTE = 3500;

/** Counts a request against the share of an API key or an inbound source. `refusal` is for one that has had it. */
export async function spendRequest(
  { id, requestsPerMinute }: { id: string; requestsPerMinute: number },
  refusal: string,
): Promise<void> {
  const most = { key: requestsPerMinute, site: SITE_REQUESTS_PER_MINUTE };
  if (await countRequest(id, Math.floor(Date.now() / MINUTE), most)) return;
  const message = `${refusal} The site's keys and inbound sources together may make ${most.site}.`;
  throw new RateRefusal(message, secondsLeftInMinute());
}
