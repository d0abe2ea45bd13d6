import { and, asc, count, eq } from 'drizzle-orm';
import { db, rowsChanged } from '../../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../../store/driver/paging';
import { inboundRules } from '../tables';
import type { Rule } from '../types';

export const MAX_RULES = 50;

/** Oldest first. */
export async function selectRules(sourceId: string): Promise<Rule[]> {
  const rows = await db
    .select()
    .from(inboundRules)
    .where(eq(inboundRules.sourceId, sourceId))
    .orderBy(asc(inboundRules.createdAt), asc(inboundRules.id))
    .limit(MAX_RULES);
  return rows.map(({ id, settings, createdAt, updatedAt }) => ({
    id,
    internal: false,
    ...settings,
    createdAt,
    updatedAt,
  }));
}

export async function countRules(sourceId: string): Promise<number> {
  const [row] = await db.select({ total: count() }).from(inboundRules).where(eq(inboundRules.sourceId, sourceId));
  return row?.total ?? 0;
}

export async function insertRule(sourceId: string, { id, createdAt, updatedAt, ...settings }: Rule): Promise<void> {
  await db.insert(inboundRules).values({ id, sourceId, settings, createdAt, updatedAt });
}

/** False when the rule is gone, or is no longer as `over` was read. */
export async function updateRule({ id, createdAt, updatedAt, ...settings }: Rule, over?: Rule): Promise<boolean> {
  const where = and(eq(inboundRules.id, id), over && eq(inboundRules.updatedAt, over.updatedAt));
  return (await rowsChanged(db.update(inboundRules).set({ settings, updatedAt }).where(where))) > 0;
}

/** One of the source's rules, or all. */
export async function deleteRules(sourceId: string, id?: string): Promise<void> {
  await db
    .delete(inboundRules)
    .where(and(eq(inboundRules.sourceId, sourceId), id === undefined ? undefined : eq(inboundRules.id, id)));
}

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
