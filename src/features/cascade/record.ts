import { unique } from '../../platform/collections';
import { SECOND } from '../../platform/time';
import { setCascadeTime, upsertEntries } from './sql';
import { canHaveChildren, type IndexEntry } from './types';

/** Lets the events that were on their way when a parent was deleted arrive first. */
const GRACE_MS = 10 * SECOND;

/**
 * Gives the time when deletions are due to be reported, if these entries cause any. Children are written before
 * their parents are looked at, so a child that races its parent's deletion is caught by one side or the other.
 */
export async function recordEntries(entries: IndexEntry[]): Promise<number | undefined> {
  const cascadeAt = Date.now() + GRACE_MS;
  await upsertEntries(entries, cascadeAt);
  const parents = unique(entries.flatMap(({ parent, goneAt }) => (parent && goneAt === null ? [parent] : [])));
  const hasOrphans = await setCascadeTime(parents, cascadeAt);
  return hasOrphans || entries.some(({ id, goneAt }) => goneAt !== null && canHaveChildren(id)) ? cascadeAt : undefined;
}
