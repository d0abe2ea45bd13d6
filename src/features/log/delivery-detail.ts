import { viewDeliveries } from '../../admin/delivery-search';
import type { DeliveryView } from '../../admin/delivery-status';
import { readable } from '../../admin/readable';
import { plainNameOf } from '../../events/plain-names';
import { selectAttemptPage, selectSentBody } from '../../store/log/log';
import { type FoundDelivery, selectCarriedBy, selectFoundById } from '../../store/log/search-deliveries';
import { selectPayloads } from '../../store/payloads';
import type { AttemptRow } from '../../store/schema/pipeline';

const SHOWN = { attempts: 50, carried: 200 };

export interface DeliveryDetail extends DeliveryView {
  /** The exact bytes of the request; null until they are fixed. */
  sentBody: string | null;
  /** That body for reading, or else the event as it arrived; null once it has been purged. */
  readableBody: string | null;
  /** Newest first. */
  attempts: AttemptRow[];
  hasOlderAttempts: boolean;
  carrierId: string | null;
  /** The other events in its request. */
  carried: (Pick<FoundDelivery, 'id' | 'type' | 'issueKey' | 'occurredAt'> & { eventName: string })[];
}

/** Null for one that has been purged, or whose event has yet to be routed. */
export async function describeDelivery(id: string): Promise<DeliveryDetail | null> {
  const [row] = await selectFoundById([id]);
  if (!row) return null;
  const [views, sentBody, attempts, carried] = await Promise.all([
    viewDeliveries([row]),
    selectSentBody(id),
    selectAttemptPage({ deliveryIds: [id] }, { limit: SHOWN.attempts }),
    row.carried > 0 ? selectCarriedBy(row.replayOf ?? id, SHOWN.carried) : [],
  ]);
  const body = sentBody ?? (await selectPayloads([{ id: row.messageId, bytes: row.bytes }])).get(row.messageId);
  return {
    ...(views[0] as DeliveryView),
    sentBody: sentBody ?? null,
    readableBody: body === undefined ? null : readable(body),
    attempts: attempts.rows,
    hasOlderAttempts: !attempts.done,
    carrierId: row.carrierId,
    carried: carried
      .map(({ id, type, issueKey, occurredAt }) => ({ id, type, issueKey, occurredAt, eventName: plainNameOf(type) }))
      .sort((a, b) => a.occurredAt - b.occurredAt),
  };
}
