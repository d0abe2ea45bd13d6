import type { Duplicates } from '../../admin/configuration/find-existing';
import type { SectionName } from '../../features/configuration';

/** What the server matches an entry by when it does not know its id. */
const LIKENESS: Partial<Record<SectionName, string[]>> = {
  schedules: ['name', 'cron', 'jql'],
  rules: ['source', 'name', 'operation', 'eventTypes'],
};

/** A site holds no more schedules, and a source no more rules. */
const MOST_ALIKE = 100;

const memberOf = (entry: unknown, name: string): unknown => (entry as Record<string, unknown> | null)?.[name];

/** As the server reads it. */
const trimmed = (_name: string, value: unknown): unknown => (typeof value === 'string' ? value.trim() : value);

/** The server sees one entry at a time, so it is told of those that it would take for one and the same. */
export function withDuplicates(
  section: SectionName,
  entries: unknown[],
): { entry: unknown; duplicates?: Duplicates }[] {
  const likeness = LIKENESS[section];
  if (!likeness) return entries.map((entry) => ({ entry }));
  const idsByLikeness = new Map<string, (string | null)[]>();
  const placed = entries.map((entry) => {
    const key = JSON.stringify(
      likeness.map((name) => memberOf(entry, name) ?? []),
      trimmed,
    );
    const ids = idsByLikeness.get(key) ?? [];
    idsByLikeness.set(key, ids);
    const id = memberOf(entry, 'id');
    return { entry, ids, place: ids.push(typeof id === 'string' ? id.slice(0, 64) : null) - 1 };
  });
  if (placed.some(({ place }) => place >= MOST_ALIKE))
    throw new Error(`"${section}" has more than ${MOST_ALIKE} entries that are alike.`);
  return placed.map(({ entry, ids, place }) => ({
    entry,
    duplicates: { before: ids.slice(0, place), after: ids.slice(place + 1) },
  }));
}
