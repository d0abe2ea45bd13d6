import { inArray, type SQL, sql } from 'drizzle-orm';
import type { DeliveryState } from '../../model/delivery';
import { inBatches } from '../../store/driver/bounded';
import { db, selectRaw } from '../../store/driver/db';
import { hintsFor, type Plan } from '../../store/driver/plan';
import { deliveries, messages } from '../../store/schema/pipeline';

/** Those of these messages that are for one endpoint alone. */
export async function selectAddressed(messageIds: string[]): Promise<string[]> {
  const batches = await inBatches(messageIds, { rows: 1000 }, (ids) =>
    db.select({ id: messages.id, onlyFor: messages.onlyEndpointId }).from(messages).where(inArray(messages.id, ids)),
  );
  return batches.flat().flatMap(({ id, onlyFor }) => (onlyFor ? id : []));
}

const BATCH_ROWS = 200;
const PAST_SCREENING: DeliveryState[] = ['collecting', 'batching', 'held', 'pending', 'sending', 'carried'];

/**
 * Of these deliveries, those that tell of a deleted issue, or of what went with it, to an endpoint whose filters
 * let another event of that issue through. The first delivery of a batch has lost its subject, hence the second branch.
 */
export async function selectDeletionsOfKnownIssues(deliveryIds: string[]): Promise<string[]> {
  return (await inBatches(deliveryIds, { rows: BATCH_ROWS }, selectKnown)).flat().map(({ id }) => id);
}

function selectKnown(deliveryIds: string[]): Promise<{ id: string }[]> {
  const deletions = (plan: Plan): SQL => sql`select ${hintsFor({ gone: 'primary', event: 'primary', ...plan })} gone.id
    from ${deliveries} gone straight_join ${messages} event on event.id = gone.message_id`;
  const wasLetThrough = sql`other.endpoint_id = gone.endpoint_id and (other.prepared or other.state in ${PAST_SCREENING})
    where gone.id in ${deliveryIds} and (event.type = 'issue.deleted' or event.source = 'cascade')`;
  return selectRaw(sql`${deletions({ other: 'by_subject' })}
    straight_join ${deliveries} other on other.subject = gone.subject and ${wasLetThrough}
    union ${deletions({ earlier: 'by_issue', other: 'by_message' })}
    straight_join ${messages} earlier on earlier.issue_key = event.issue_key and earlier.issue_id = event.issue_id
    straight_join ${deliveries} other on other.message_id = earlier.id and ${wasLetThrough}`);
}

const REASONS = { issues: 100, rows: 5000 };

interface FilterReason {
  issueId: string;
  endpointId: string;
  reason: string;
}

/** The distinct reasons with this beginning for which these endpoints left out events of these issues. */
export async function selectFilterReasons(
  issueIds: string[],
  endpointIds: string[],
  beginning: string,
): Promise<FilterReason[]> {
  const batches = await inBatches(issueIds, { rows: REASONS.issues }, (ids) =>
    selectRaw<FilterReason>(sql`select ${hintsFor({ deliveries: 'by_subject' })}
      subject as issueId, endpoint_id as endpointId, reason from ${deliveries}
      where subject in ${ids} and endpoint_id in ${endpointIds} and state = 'filtered' and locate(${beginning}, reason) = 1
      group by subject, endpoint_id, reason limit ${REASONS.rows}`),
  );
  return batches.flat();
}
