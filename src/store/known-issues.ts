import { sql } from 'drizzle-orm';
import type { DeliveryState } from '../model/delivery';
import { selectRaw } from './db';
import { deliveries, messages } from './schema/pipeline';

const PAST_SCREENING: DeliveryState[] = ['collecting', 'batching', 'held', 'pending', 'sending', 'carried'];

/**
 * Of these deliveries, those that tell of a deleted issue, or of what went with it, to an endpoint whose filters
 * let another event of that issue through. The first delivery of a batch has lost its subject, hence the second branch.
 */
export async function selectDeletionsOfKnownIssues(deliveryIds: string[]): Promise<string[]> {
  const deletions = sql`select gone.id from ${deliveries} gone join ${messages} event on event.id = gone.message_id`;
  const wasLetThrough = sql`other.endpoint_id = gone.endpoint_id and (other.prepared or other.state in ${PAST_SCREENING})
    where gone.id in ${deliveryIds} and (event.type = 'issue.deleted' or event.source = 'cascade')`;
  const rows = await selectRaw<{ id: string }>(sql`${deletions}
    join ${deliveries} other on other.subject = gone.subject and ${wasLetThrough}
    union ${deletions}
    join ${messages} earlier on earlier.issue_key = event.issue_key and earlier.issue_id = event.issue_id
    join ${deliveries} other on other.message_id = earlier.id and ${wasLetThrough}`);
  return rows.map(({ id }) => id);
}
