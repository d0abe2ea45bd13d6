import { eq } from 'drizzle-orm';
import { db } from './db';
import { type MessageSummary, messageSummaryColumns } from './log';
import { type Page, type PageRequest, selectPage } from './paging';
import { messages } from './schema/pipeline';

export function selectIssueMessagePage(issueKey: string, request: PageRequest): Promise<Page<MessageSummary>> {
  return selectPage(db.select(messageSummaryColumns).from(messages).$dynamic(), request, {
    where: eq(messages.issueKey, issueKey),
    key: [messages.receivedAt, messages.id],
    keyOf: (row) => [row.receivedAt, row.id],
  });
}
