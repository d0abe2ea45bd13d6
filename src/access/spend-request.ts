import { RateRefusal } from '../platform/refusal';
import { MINUTE, SECOND } from '../platform/time';
import { countRequest } from '../store/api-usage';

/** Counts a request against the share of an API key or an inbound source. `refusal` is for one that has had it. */
export async function spendRequest(
  { id, requestsPerMinute }: { id: string; requestsPerMinute: number },
  refusal: string,
): Promise<void> {
  const now = Date.now();
  if (await countRequest(id, Math.floor(now / MINUTE), requestsPerMinute)) return;
  throw new RateRefusal(refusal, Math.ceil((MINUTE - (now % MINUTE)) / SECOND));
}
