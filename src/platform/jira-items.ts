// Comments and worklogs by id. One that is deleted, or hidden from the app, is left out.
import { route } from '@forge/api';
import { chunk } from './collections';
import { callJira } from './jira';
import type { JsonObject } from './json';

/** Jira takes 1,000 ids, but answers with each item's whole text. */
const ITEMS_A_CALL = 100;

type Items = Map<string, JsonObject>;

async function fetchById(ids: string[], list: (ids: number[]) => Promise<JsonObject[]>): Promise<Items> {
  const found: Items = new Map();
  // What is no number is not asked for, since Jira would refuse the whole call.
  const numbers = ids.filter((id) => /^\d{1,15}$/.test(id)).map(Number);
  for (const batch of chunk(numbers, { rows: ITEMS_A_CALL }))
    for (const item of await list(batch)) found.set(String(item.id), item);
  return found;
}

export function fetchCommentsById(commentIds: string[]): Promise<Items> {
  return fetchById(commentIds, async (ids) => {
    const { values = [] } = await callJira<{ values?: JsonObject[] }>(route`/rest/api/3/comment/list`, {
      body: { ids },
    });
    return values;
  });
}

export function fetchWorklogsById(worklogIds: string[]): Promise<Items> {
  return fetchById(worklogIds, (ids) => callJira<JsonObject[]>(route`/rest/api/3/worklog/list`, { body: { ids } }));
}
