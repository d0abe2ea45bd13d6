import { and, count, eq, inArray, ne, or, sql } from 'drizzle-orm';
import { db, rowsChanged } from './driver/db';
import { type Page, type PageRequest, selectPage } from './driver/paging';
import { bytesOfTexts, rewriteRows } from './driver/rewrite';
import { type Application, applications } from './schema/api';
import { endpoints } from './schema/pipeline';

export async function selectApplication(idOrUid: string): Promise<Application | undefined> {
  const [row] = await db
    .select()
    .from(applications)
    .where(or(eq(applications.id, idOrUid), eq(applications.uid, idOrUid)));
  return row;
}

export interface ApplicationFilter {
  withEndpoints?: boolean;
  /** Leaves out those whose endpoints are all disabled, too. */
  withEnabledEndpoints?: boolean;
}

export function selectApplicationPage(request: PageRequest, filter: ApplicationFilter): Promise<Page<Application>> {
  const statuses = filter.withEnabledEndpoints ? ['active', 'paused'] : ['active', 'paused', 'disabled'];
  return selectPage(db.select().from(applications).$dynamic(), request, {
    where:
      filter.withEndpoints || filter.withEnabledEndpoints
        ? sql`exists (select 1 from endpoints e where e.app_id = applications.id and e.status in ${statuses})`
        : undefined,
    key: [applications.createdAt, applications.id],
    keyOf: (row) => [row.createdAt, row.id],
  });
}

export async function countApplications(): Promise<number> {
  const [row] = await db.select({ total: count() }).from(applications);
  return row?.total ?? 0;
}

/** False, having done nothing, when its id or uid is taken. */
export async function insertApplication(row: Application): Promise<boolean> {
  return (await rowsChanged(db.insert(applications).ignore().values(row))) > 0;
}

export async function updateApplicationRow(id: string, change: Partial<Application>): Promise<void> {
  await db.update(applications).set(change).where(eq(applications.id, id));
}

/** The endpoints' rows stay, as those of any deleted endpoint do. A worker cancels what was waiting for them. */
export async function deleteApplicationRows(id: string): Promise<void> {
  await db.delete(applications).where(eq(applications.id, id));
  const isLive = ne(endpoints.status, 'deleted');
  const live = await db
    .select({ id: endpoints.id, textBytes: bytesOfTexts(endpoints.settings) })
    .from(endpoints)
    .where(and(eq(endpoints.appId, id), isLive))
    .groupBy(endpoints.id);
  await rewriteRows(live, (ids) =>
    db
      .update(endpoints)
      .set({ status: 'deleted', uid: null, version: sql`${endpoints.version} + 1`, updatedAt: Date.now() })
      .where(and(inArray(endpoints.id, ids), isLive)),
  );
}

/** Includes deleted ones. */
export function selectEndpointIdPage(
  appId: string,
  request: PageRequest,
): Promise<Page<{ id: string; createdAt: number }>> {
  const { id, createdAt } = endpoints;
  return selectPage(db.select({ id, createdAt }).from(endpoints).$dynamic(), request, {
    where: eq(endpoints.appId, appId),
    key: [createdAt, id],
    keyOf: (row) => [row.createdAt, row.id],
  });
}
