import { eq } from 'drizzle-orm';
import { db } from '../../store/db';
import { type MessageSummary, messageSummaryColumns } from '../../store/log';
import { type Page, type PageRequest, selectPage } from '../../store/paging';
import { messages } from '../../store/schema/pipeline';

export function selectIssueMessagePage(issueKey: string, request: PageRequest): Promise<Page<MessageSummary>> {
  return selectPage(db.select(messageSummaryColumns).from(messages).$dynamic(), request, {
    where: eq(messages.issueKey, issueKey),
    key: [messages.receivedAt, messages.id],
    keyOf: (row) => [row.receivedAt, row.id],
  });
}
