import { count, eq, inArray } from 'drizzle-orm';
import type { Endpoint } from '../model/endpoint';
import { chunk } from '../platform/collections';
import { db } from './driver/db';
import { type Page, type PageRequest, selectPage } from './driver/paging';
import { selectEndpointsWith } from './endpoints';
import { type NamedTransform, transforms } from './schema/transforms';

/** This many of the longest expressions fit one response. */
const READ_ROWS = 50;

export async function selectTransforms(names: string[]): Promise<NamedTransform[]> {
  const found: NamedTransform[] = [];
  for (const batch of chunk(names, { rows: READ_ROWS }))
    found.push(...(await db.select().from(transforms).where(inArray(transforms.name, batch))));
  return found;
}

export function selectTransformPage(request: PageRequest): Promise<Page<NamedTransform>> {
  return selectPage(
    db.select().from(transforms).$dynamic(),
    { ...request, limit: Math.min(request.limit, READ_ROWS) },
    { where: undefined, key: [transforms.createdAt, transforms.name], keyOf: (row) => [row.createdAt, row.name] },
  );
}

export async function countTransforms(): Promise<number> {
  const [row] = await db.select({ total: count() }).from(transforms);
  return row?.total ?? 0;
}

export async function insertTransform(transform: NamedTransform): Promise<void> {
  await db.insert(transforms).values(transform);
}

export async function updateTransformRow(name: string, change: Partial<NamedTransform>): Promise<void> {
  await db.update(transforms).set(change).where(eq(transforms.name, name));
}

export async function deleteTransformRow(name: string): Promise<void> {
  await db.delete(transforms).where(eq(transforms.name, name));
}

export async function selectEndpointsUsing(name: string): Promise<Endpoint[]> {
  const found = await selectEndpointsWith(`"namedTransform":${JSON.stringify(name)}`);
  return found.filter(({ options }) => options.namedTransform === name);
}
