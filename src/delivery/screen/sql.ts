import { and, inArray, isNull, type SQL, sql } from 'drizzle-orm';
import type { DeliveryState } from '../../model/delivery';
import type { MessageHead } from '../../model/message';
import { inBatches, rewrittenBytes } from '../../store/driver/bounded';
import { db, hasIdOf, perRow, selectRaw } from '../../store/driver/db';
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
 * Of these deliveries, those to an endpoint whose filters let another event of the same issue through. The first
 * delivery of a batch has lost its subject, hence the second branch.
 */
export async function selectToldOfIssue(deliveryIds: string[]): Promise<string[]> {
  return (await inBatches(deliveryIds, { rows: BATCH_ROWS }, selectKnown)).flat().map(({ id }) => id);
}

function selectKnown(deliveryIds: string[]): Promise<{ id: string }[]> {
  const deletions = (plan: Plan): SQL => sql`select ${hintsFor({ gone: 'primary', event: 'primary', ...plan })} gone.id
    from ${deliveries} gone straight_join ${messages} event on event.id = gone.message_id`;
  const wasLetThrough = sql`other.endpoint_id = gone.endpoint_id
    and (other.prepared or (other.state in ${PAST_SCREENING} and not other.unchecked)) where gone.id in ${deliveryIds}`;
  return selectRaw(sql`${deletions({ other: 'by_subject' })}
    straight_join ${deliveries} other on other.subject = gone.subject and ${wasLetThrough}
    union ${deletions({ earlier: 'by_issue', other: 'by_message' })}
    straight_join ${messages} earlier on earlier.issue_key = event.issue_key and earlier.issue_id = event.issue_id
    straight_join ${deliveries} other on other.message_id = earlier.id and ${wasLetThrough}`);
}

/** The endpoints that have some delivery of each of these issues. */
export async function selectEndpointsOfIssues(issueIds: string[]): Promise<{ subject: string; endpointId: string }[]> {
  const batches = await inBatches(issueIds, { rows: BATCH_ROWS }, (ids) =>
    selectRaw<{ subject: string; endpointId: string }>(sql`select ${hintsFor({ deliveries: 'by_subject' })}
      subject, endpoint_id as endpointId from ${deliveries} where subject in ${ids} group by subject, endpoint_id`),
  );
  return batches.flat();
}

/** The ids of those of the issues with these keys whose deletion the log has. */
export async function selectDeletedIssues(issueKeys: string[]): Promise<string[]> {
  const batches = await inBatches(issueKeys, { rows: BATCH_ROWS }, (keys) =>
    selectRaw<{ id: string }>(sql`select ${hintsFor({ messages: 'by_issue' })} issue_id as id from ${messages}
      where issue_key in ${keys} and type = 'issue.deleted'`),
  );
  return batches.flat().map(({ id }) => id);
}

/** For messages that came without their project. */
export async function storeProjects(
  heads: Pick<MessageHead, 'id' | 'bytes' | 'projectId' | 'projectKey'>[],
): Promise<void> {
  const distinct = new Map(heads.map((head) => [head.id, head])).values();
  await inBatches(distinct, { rows: BATCH_ROWS, sizeOf: ({ bytes }) => rewrittenBytes(bytes) }, (batch) =>
    db
      .update(messages)
      .set({
        projectId: perRow(messages.id, batch, ({ projectId = null }) => projectId),
        projectKey: perRow(messages.id, batch, ({ projectKey = null }) => projectKey),
      })
      .where(and(hasIdOf(messages.id, batch), isNull(messages.projectId))),
  );
}

interface UncheckedItem {
  issueId: string;
  endpointId: string;
  id: string;
  bytes: number;
}

/** The messages about these issues' comments and worklogs whose deliveries at these endpoints have yet to be checked. */
export async function selectUncheckedItems(issueIds: string[], endpointIds: string[]): Promise<UncheckedItem[]> {
  const batches = await inBatches(issueIds, { rows: REASONS.issues }, (ids) =>
    selectRaw<UncheckedItem>(sql`select ${hintsFor({ deliveries: 'by_subject' })}
      subject as issueId, endpoint_id as endpointId, message_id as id, bytes from ${deliveries}
      where subject in ${ids} and endpoint_id in ${endpointIds} and unchecked and not prepared and state <> 'filtered'
      and (type like 'comment.%' or type like 'worklog.%') limit ${REASONS.rows}`),
  );
  return batches.flat();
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
