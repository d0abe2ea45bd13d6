// Svix's iterator is an item's id, behind a "-" to go back, and some programs make one themselves.
import type { Key, PageRequest } from '../store/driver/paging';

const ITEM_ID = /^(-?)([a-z]+_\w{1,60})$/;

/**
 * Turns such an iterator into the list's own. `keyOf` must find only what the caller may see. An id that it does not
 * find is left for the list to refuse.
 */
export async function fromItem<Query extends PageRequest>(
  query: Query,
  keyOf: (id: string) => Promise<Key | undefined>,
): Promise<Query> {
  const [, sign, id] = ITEM_ID.exec(query.iterator ?? '') ?? [];
  const key = id && (await keyOf(id));
  return key ? { ...query, iterator: sign + key.join('.') } : query;
}

export const keyByCreation = (row: { id: string; createdAt: number } | undefined): Key | undefined =>
  row && [row.createdAt, row.id];
