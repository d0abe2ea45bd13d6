import { asc, eq, gt, lt } from 'drizzle-orm';
import { db, rowsChanged } from './db';
import { type Page, type PageRequest, selectPage } from './paging';
import { audit } from './schema/audit';

const BATCH_ROWS = 2000;

export type AuditRow = typeof audit.$inferSelect;

export function selectAuditPage(request: PageRequest): Promise<Page<AuditRow>> {
  return selectPage(db.select().from(audit).$dynamic(), request, {
    where: undefined,
    key: [audit.at, audit.id],
    keyOf: (row) => [row.at, row.id],
  });
}

/** True while more is left. */
export async function purgeAudit(before: number): Promise<boolean> {
  return (await rowsChanged(db.delete(audit).where(lt(audit.at, before)).limit(BATCH_ROWS))) === BATCH_ROWS;
}

export async function selectAuditedAccounts(after: string, limit: number): Promise<string[]> {
  const rows = await db
    .selectDistinct({ accountId: audit.accountId })
    .from(audit)
    .where(gt(audit.accountId, after))
    .orderBy(asc(audit.accountId))
    .limit(limit);
  return rows.flatMap(({ accountId }) => accountId ?? []);
}

/** The changes stay on record, with no one named. True while more is left. */
export async function forgetAuditedAccount(accountId: string): Promise<boolean> {
  const forgetting = db.update(audit).set({ accountId: null }).where(eq(audit.accountId, accountId));
  return (await rowsChanged(forgetting.limit(BATCH_ROWS))) === BATCH_ROWS;
}
