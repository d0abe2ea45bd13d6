import { and, count, eq, getTableColumns, inArray, lte, ne, or, type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import {
  DEFAULT_OPTIONS,
  type Endpoint,
  type EndpointOptions,
  type EndpointSettings,
  type Health,
} from '../model/endpoint';
import { inBatches } from './driver/bounded';
import { db, hasIdOf, rowsChanged } from './driver/db';
import { type Page, type PageRequest, selectPage } from './driver/paging';
import { READ_BYTES } from './driver/statement';
import { endpoints } from './schema/pipeline';

export type EndpointRow = typeof endpoints.$inferSelect;
/** An endpoint with the text of its settings only if that is small. */
export type EndpointOutline = Omit<EndpointRow, 'settings'> & { settings: string | null };

/** Larger settings are left out of a list and fetched apart, so that a list of every endpoint fits one response. */
const INLINE_SETTINGS_BYTES = 1200;
/** So many of the largest settings fit one response, and need not be measured first. */
const FETCHED_UNMEASURED = 4;

/** TiDB loads every column that a SELECT lists, whatever `if` is around it. A join leaves the large ones in storage. */
export const smallSettings = alias(endpoints, 'small');
export const hasSmallSettings = sql`${smallSettings.id} = ${endpoints.id}
  and length(${smallSettings.settings}) <= ${INLINE_SETTINGS_BYTES}`;

const { settings: _settings, ...smallColumns } = getTableColumns(endpoints);

export const outlineColumns = {
  ...smallColumns,
  settings: sql<string | null>`${smallSettings.settings}`.as('settings'),
};

function outlines() {
  return db.select(outlineColumns).from(endpoints).leftJoin(smallSettings, hasSmallSettings).$dynamic();
}

export function selectOutlines(where: SQL | undefined): Promise<EndpointOutline[]> {
  return outlines().where(where);
}

/** Options added since the row was stored take their defaults. */
function toEndpoint({ settings, ...row }: EndpointRow): Endpoint {
  return { ...row, ...settings, options: { ...DEFAULT_OPTIONS, ...settings.options } };
}

/** Leaves out the options that are off, as they are by default, so that usual settings stay small enough for a list. */
function withoutUnset(settings: EndpointSettings): EndpointSettings {
  const isSet = ([name, value]: [string, unknown]): boolean =>
    Boolean(value) || value !== DEFAULT_OPTIONS[name as keyof EndpointOptions];
  return {
    ...settings,
    options: Object.fromEntries(Object.entries(settings.options).filter(isSet)) as unknown as EndpointOptions,
  };
}

/** Settings already fetched in this invocation, by endpoint id. */
export type SettingsCache = Map<string, { version: number; settings: EndpointSettings }>;

/** Their size in a response, where each quote and backslash is escaped. An aggregate leaves the text in storage. */
export async function measureSettings(rows: { id: string }[]): Promise<{ id: string; wireBytes: number }[]> {
  if (rows.length <= FETCHED_UNMEASURED) return rows.map(({ id }) => ({ id, wireBytes: 0 }));
  const { id, settings } = endpoints;
  const unescaped = sql`length(replace(replace(${settings}, ${'"'}, ''), ${'\\'}, ''))`;
  return db
    .select({ id, wireBytes: sql`sum(2 * length(${settings}) - ${unescaped})`.mapWith(Number).as('wire_bytes') })
    .from(endpoints)
    .where(hasIdOf(id, rows))
    .groupBy(id);
}

export async function completeEndpoints(
  outlines: EndpointOutline[],
  cache: SettingsCache = new Map(),
): Promise<Endpoint[]> {
  const { id, version, settings } = endpoints;
  const missing = outlines.filter((row) => row.settings === null && (cache.get(row.id)?.version ?? -1) < row.version);
  const sized = await measureSettings(missing);
  await inBatches(sized, { rows: 500, bytes: READ_BYTES, sizeOf: (row) => row.wireBytes }, async (batch) => {
    for (const row of await db.select({ id, version, settings }).from(endpoints).where(hasIdOf(id, batch)))
      cache.set(row.id, row);
  });
  return outlines.flatMap((row) => {
    const own = row.settings === null ? cache.get(row.id)?.settings : (JSON.parse(row.settings) as EndpointSettings);
    return own ? [toEndpoint({ ...row, settings: own })] : [];
  });
}

const notDeleted = ne(endpoints.status, 'deleted');

export async function selectEndpointsOfApps(appIds: string[]): Promise<Endpoint[]> {
  return completeEndpoints(await selectOutlines(and(inArray(endpoints.appId, appIds), notDeleted)));
}

/** Includes deleted ones, which the log still refers to. */
export async function selectEndpointsById(ids: string[], cache?: SettingsCache): Promise<Endpoint[]> {
  const found = await inBatches(ids, { rows: 500 }, (batch) => selectOutlines(inArray(endpoints.id, batch)));
  return completeEndpoints(found.flat(), cache);
}

export async function selectVersions(ids: string[]): Promise<Map<string, number>> {
  const { id, version } = endpoints;
  const rows = await db.select({ id, version }).from(endpoints).where(inArray(id, ids));
  return new Map(rows.map((row) => [row.id, row.version]));
}

export async function selectEndpointPage(appId: string, request: PageRequest): Promise<Page<Endpoint>> {
  const page = await selectPage(outlines(), request, {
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
  await db.insert(endpoints).values({ ...row, settings: withoutUnset(row.settings) });
  return toEndpoint(row);
}

export type EndpointChange = Partial<
  Pick<EndpointRow, 'uid' | 'status' | 'statusReason' | 'settings' | 'health' | 'nextRequestAt'>
>;

/** Writes over the version that was read; nothing when someone else has changed the endpoint since. */
export async function updateEndpointRow(
  read: Endpoint,
  change: EndpointChange,
  updatedAt = Date.now(),
): Promise<Endpoint | undefined> {
  const written = { ...change, version: read.version + 1, updatedAt };
  const changed = await rowsChanged(
    db
      .update(endpoints)
      .set({ ...written, settings: written.settings && withoutUnset(written.settings) })
      .where(and(eq(endpoints.id, read.id), eq(endpoints.version, read.version))),
  );
  const { settings, ...columns } = written;
  return changed ? { ...read, ...settings, ...columns } : undefined;
}

/** What Jira has told of an endpoint's filters, which is no edit of it. It leaves one that has changed since it was read. */
export async function storeLearnt(
  read: Endpoint,
  learnt: Pick<EndpointSettings, 'projectIds' | 'jqlPlan'>,
): Promise<void> {
  const { id, appId, uid, status, statusReason, version, health, nextRequestAt, createdAt, updatedAt, ...settings } =
    read;
  await updateEndpointRow(read, { settings: { ...settings, ...learnt } }, updatedAt);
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

/** Those whose settings have this text. It only narrows them down: their metadata could hold the same words. */
export async function selectEndpointsWith(text: string): Promise<Endpoint[]> {
  return completeEndpoints(
    await selectOutlines(
      and(inArray(endpoints.status, ['active', 'paused', 'disabled']), sql`instr(${endpoints.settings}, ${text}) > 0`),
    ),
  );
}
