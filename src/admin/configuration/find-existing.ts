/** The ids of the file's other entries that are alike, or null for one that has none. */
export interface Duplicates {
  before: (string | null)[];
  after: (string | null)[];
}

/** What an entry stands for: the one with its id, or else one that is alike. Duplicates take those in turn. */
export function findExisting<Stored extends { id: string }>(
  id: string | undefined,
  stored: Stored[],
  isAlike: (candidate: Stored) => boolean,
  { before, after }: Duplicates,
): Stored | undefined {
  const withId = (wanted: string | null | undefined): Stored | undefined => stored.find((each) => each.id === wanted);
  const unclaimed = stored.filter((each) => isAlike(each) && ![...before, ...after].includes(each.id));
  return withId(id) ?? unclaimed[before.filter((duplicateId) => !withId(duplicateId)).length];
}
