import { eq, lt } from 'drizzle-orm';
import { db } from '../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../store/driver/paging';
import { rewriteSome } from '../../store/driver/rewrite';
import { selectDistinctAfter } from '../../store/driver/select-distinct';
import { audit } from '../../store/schema/audit';

const BATCH_ROWS = 1000;

export type AuditRow = typeof audit.$inferSelect;

export function selectAuditPage(request: PageRequest): Promise<Page<AuditRow>> {
  return selectPage(db.select().from(audit).$dynamic(), request, {
    where: undefined,
    key: [audit.at, audit.id],
    keyOf: (row) => [row.at, row.id],
  });
}

/** True while more is left. */
export function purgeAudit(before: number): Promise<boolean> {
  return rewriteSome(BATCH_ROWS, (limit) => db.delete(audit).where(lt(audit.at, before)).limit(limit));
}

export function selectAuditedAccounts(after: string, limit: number): Promise<string[]> {
  return selectDistinctAfter(audit.accountId, after, limit);
}

/** The changes stay on record, with no one named. True while more is left. */
export function forgetAuditedAccount(accountId: string): Promise<boolean> {
  return rewriteSome(BATCH_ROWS, (limit) =>
    db.update(audit).set({ accountId: null }).where(eq(audit.accountId, accountId)).limit(limit),
  );
}
