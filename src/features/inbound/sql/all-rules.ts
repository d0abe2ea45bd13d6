import { db } from '../../../store/db';
import { type Page, type PageRequest, selectPage } from '../../../store/paging';
import { inboundRules } from '../tables';

/** This many of the largest rules fit one response. */
const READ_ROWS = 100;

/** Of every source. Their number has a limit, so the sort needs no index. */
export function selectRulePage(request: PageRequest): Promise<Page<typeof inboundRules.$inferSelect>> {
  return selectPage(
    db.select().from(inboundRules).$dynamic(),
    { ...request, limit: Math.min(request.limit, READ_ROWS) },
    { where: undefined, key: [inboundRules.createdAt, inboundRules.id], keyOf: (row) => [row.createdAt, row.id] },
  );
}
