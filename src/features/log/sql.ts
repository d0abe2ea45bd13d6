import { and, eq, inArray } from 'drizzle-orm';
import { chunk } from '../../platform/collections';
import { TOUCHED_BYTES, withShrinkingLimit } from '../../store/driver/bounded';
import { db } from '../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../store/driver/paging';
import { planned, unindexed } from '../../store/driver/plan';
import { bodyBytes, costOfRewriting, rewriteRows } from '../../store/driver/rewrite';
import { type MessageSummary, messageSummaryColumns } from '../../store/log/log';
import { deliveries, messages } from '../../store/schema/pipeline';

/** What one call dismisses: a few statements' worth. */
const DISMISSED = { rows: 2000, bytes: 4 * TOUCHED_BYTES };

export function selectIssueMessagePage(issueKey: string, request: PageRequest): Promise<Page<MessageSummary>> {
  return selectPage(db.select(messageSummaryColumns).from(messages).$dynamic(), request, {
    where: eq(messages.issueKey, issueKey),
    key: [messages.receivedAt, messages.id],
    keyOf: (row) => [row.receivedAt, row.id],
  });
}

/** Cancels some of the endpoint's failed deliveries, and gives their number. */
export async function cancelFailed(endpointId: string, reason: string): Promise<number> {
  const isFailed = eq(deliveries.state, 'failed');
  const failed = await withShrinkingLimit(DISMISSED.rows, (limit) =>
    db
      .select({ id: planned(deliveries.id, { deliveries: 'by_due' }), textBytes: bodyBytes() })
      .from(deliveries)
      .where(and(isFailed, eq(deliveries.endpointId, endpointId)))
      .limit(limit),
  );
  const [first = []] = chunk(failed, { ...DISMISSED, sizeOf: costOfRewriting });
  return rewriteRows(first, (ids) =>
    db
      .update(deliveries)
      .set({ state: 'canceled', reason, updatedAt: Date.now() })
      .where(and(inArray(deliveries.id, ids), unindexed(isFailed))),
  );
}
