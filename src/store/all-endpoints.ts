import { inArray } from 'drizzle-orm';
import type { Endpoint } from '../model/endpoint';
import { completeEndpoints, selectOutlines } from './endpoints';
import { endpoints } from './schema/pipeline';

/** Of every application, oldest first. */
export async function selectAllEndpoints(): Promise<Endpoint[]> {
  const outlines = await selectOutlines(inArray(endpoints.status, ['active', 'paused', 'disabled']));
  return completeEndpoints(outlines.sort((a, b) => a.createdAt - b.createdAt || (a.id < b.id ? -1 : 1)));
}
