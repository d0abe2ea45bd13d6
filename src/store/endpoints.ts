import { and, count, eq, inArray, lte, ne, or, type SQL, sql } from 'drizzle-orm';
import { DEFAULT_OPTIONS, type Endpoint, type EndpointSettings, type Health } from '../model/endpoint';
import { chunk } from '../platform/collections';
import { db, hasIdOf, rowsChanged } from './driver/db';
import { type Page, type PageRequest, selectPage } from './driver/paging';
import { selectWide } from './driver/select-wide';
import { READ_BYTES } from './driver/statement';
import { endpoints } from './schema/pipeline';

export type EndpointRow = typeof endpoints.$inferSelect;
export type EndpointOutline = Omit<EndpointRow, 'settings'> & { settings: string | null; settingsBytes: number };

/** Larger settings are left out of a list and fetched apart, so that a list of every endpoint fits one response. */
export const INLINE_SETTINGS_BYTES = 1200;

const outlineColumns = {
  id: endpoints.id,
  appId: endpoints.appId,
  uid: endpoints.uid,
  status: endpoints.status,
  statusReason: endpoints.statusReason,
  version: endpoints.version,
  health: endpoints.health,
  nextRequestAt: endpoints.nextRequestAt,
  createdAt: endpoints.createdAt,
  updatedAt: endpoints.updatedAt,
  settings: sql<
    string | null
  >`if(length(${endpoints.settings}) <= ${INLINE_SETTINGS_BYTES}, ${endpoints.settings}, null)`.as('settings'),
  settingsBytes: sql`length(${endpoints.settings})`.mapWith(Number).as('settings_bytes'),
};

export { outlineColumns as endpointOutlineColumns };

/** The database loads all settings to measure them, which is too much when hundreds are large. */
export function selectOutlines(where: SQL | undefined): Promise<EndpointOutline[]> {
  return selectWide(endpoints.id, where, (part) => db.select(outlineColumns).from(endpoints).where(part));
}

/** Options added since the row was stored take their defaults. */
function toEndpoint({ settings, ...row }: EndpointRow): Endpoint {
  return { ...row, ...settings, options: { ...DEFAULT_OPTIONS, ...settings.options } };
}

/** Settings already fetched in this invocation, by endpoint id. */
export type SettingsCache = Map<string, { version: number; settings: EndpointSettings }>;

export async function completeEndpoints(
  outlines: EndpointOutline[],
  cache: SettingsCache = new Map(),
): Promise<Endpoint[]> {
  const missing = outlines.filter((row) => row.settings === null && (cache.get(row.id)?.version ?? -1) < row.version);
  for (const batch of chunk(missing, { rows: 500, bytes: READ_BYTES, sizeOf: (row) => row.settingsBytes * 2 })) {
    const rows = await db
      .select({ id: endpoints.id, version: endpoints.version, settings: endpoints.settings })
      .from(endpoints)
      .where(hasIdOf(endpoints.id, batch));
    for (const row of rows) cache.set(row.id, row);
  }
  return outlines.flatMap(({ settingsBytes: _bytes, ...row }) => {
    const settings =
      row.settings === null ? cache.get(row.id)?.settings : (JSON.parse(row.settings) as EndpointSettings);
    return settings ? [toEndpoint({ ...row, settings })] : [];
  });
}

const notDeleted = ne(endpoints.status, 'deleted');

export async function selectEndpointsOfApps(appIds: string[], cache?: SettingsCache): Promise<Endpoint[]> {
  return completeEndpoints(await selectOutlines(and(inArray(endpoints.appId, appIds), notDeleted)), cache);
}

/** Includes deleted ones, which the log still refers to. */
export async function selectEndpointsById(ids: string[]): Promise<Endpoint[]> {
  if (ids.length === 0) return [];
  return completeEndpoints(await selectOutlines(inArray(endpoints.id, ids)));
}

export async function selectEndpointPage(appId: string, request: PageRequest): Promise<Page<Endpoint>> {
  const page = await selectPage(db.select(outlineColumns).from(endpoints).$dynamic(), request, {
    where: and(eq(endpoints.appId, appId), notDeleted),
    key: [endpoints.createdAt, endpoints.id],
    keyOf: (row) => [row.createdAt, row.id],
  });
  return { ...page, rows: await completeEndpoints(page.rows) };
}

export async function selectEndpoint(appId: string, idOrUid: string): Promise<Endpoint | undefined> {
  const [row] = await db
    .select()
    .from(endpoints)
    .where(and(eq(endpoints.appId, appId), or(eq(endpoints.id, idOrUid), eq(endpoints.uid, idOrUid)), notDeleted));
  return row && toEndpoint(row);
}

export async function countEndpoints(): Promise<number> {
  const [row] = await db
    .select({ total: count() })
    .from(endpoints)
    .where(inArray(endpoints.status, ['active', 'paused', 'disabled']));
  return row?.total ?? 0;
}

export async function insertEndpoint(row: EndpointRow): Promise<Endpoint> {
  await db.insert(endpoints).values(row);
  return toEndpoint(row);
}

export type EndpointChange = Partial<
  Pick<EndpointRow, 'uid' | 'status' | 'statusReason' | 'settings' | 'health' | 'nextRequestAt'>
>;

/** Writes over the version that was read; nothing when someone else has changed the endpoint since. */
export async function updateEndpointRow(read: Endpoint, change: EndpointChange): Promise<Endpoint | undefined> {
  const written = { ...change, version: read.version + 1, updatedAt: Date.now() };
  const changed = await rowsChanged(
    db
      .update(endpoints)
      .set(written)
      .where(and(eq(endpoints.id, read.id), eq(endpoints.version, read.version))),
  );
  const { settings, ...columns } = written;
  return changed ? { ...read, ...settings, ...columns } : undefined;
}

/** Leaves an endpoint that has been edited since it was read, as the edit has looked its projects up too. */
export async function storeProjectIds(read: Endpoint, projectIds: Record<string, string>): Promise<void> {
  const { id, appId, uid, status, statusReason, version, health, nextRequestAt, createdAt, updatedAt, ...settings } =
    read;
  await updateEndpointRow(read, { settings: { ...settings, projectIds } });
}

/** Makes workers fetch the endpoint's secrets again. */
export async function touchEndpoint(id: string): Promise<void> {
  await db
    .update(endpoints)
    .set({ version: sql`${endpoints.version} + 1`, updatedAt: Date.now() })
    .where(eq(endpoints.id, id));
}

/** True for the one worker that gets this turn at a throttled or probed endpoint. */
export async function claimNextRequest(id: string, now: number, until: number): Promise<boolean> {
  return (
    (await rowsChanged(
      db
        .update(endpoints)
        .set({ nextRequestAt: until })
        .where(and(eq(endpoints.id, id), lte(endpoints.nextRequestAt, now))),
    )) > 0
  );
}

export async function allowRequestNow(id: string): Promise<void> {
  await db.update(endpoints).set({ nextRequestAt: 0 }).where(eq(endpoints.id, id));
}

/** Writes over the health that was read; false when another worker has changed it since. */
export async function replaceHealth(read: Endpoint, health: Health | null, nextRequestAt?: number): Promise<boolean> {
  const unchanged: SQL = sql`${endpoints.health} <=> ${read.health && JSON.stringify(read.health)}`;
  return (
    (await rowsChanged(
      db
        .update(endpoints)
        .set({ health, nextRequestAt })
        .where(and(eq(endpoints.id, read.id), unchanged)),
    )) > 0
  );
}

/** Of every application, oldest first. */
export async function selectAllEndpoints(): Promise<Endpoint[]> {
  const outlines = await selectOutlines(inArray(endpoints.status, ['active', 'paused', 'disabled']));
  return completeEndpoints(outlines.sort((a, b) => a.createdAt - b.createdAt || (a.id < b.id ? -1 : 1)));
}
