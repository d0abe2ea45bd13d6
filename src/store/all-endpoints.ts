import { asc, inArray } from 'drizzle-orm';
import type { Endpoint } from '../model/endpoint';
import { db } from './db';
import { completeEndpoints, endpointOutlineColumns } from './endpoints';
import { endpoints } from './schema/pipeline';

/** Of every application, oldest first. There are at most MAX_ENDPOINTS. */
export async function selectAllEndpoints(): Promise<Endpoint[]> {
  return completeEndpoints(
    await db
      .select(endpointOutlineColumns)
      .from(endpoints)
      .where(inArray(endpoints.status, ['active', 'paused', 'disabled']))
      .orderBy(asc(endpoints.createdAt), asc(endpoints.id)),
  );
}
