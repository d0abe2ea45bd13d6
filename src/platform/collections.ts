export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, [T, ...T[]]> {
  const groups = new Map<Key, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

interface ChunkLimits<T> {
  rows: number;
  bytes?: number;
  sizeOf?: (item: T) => number;
}

/** Splits a list, in order, into runs within both limits. An item over the byte limit stands alone. */
export function chunk<T>(
  items: Iterable<T>,
  { rows, bytes = Infinity, sizeOf = () => 0 }: ChunkLimits<T>,
): [T, ...T[]][] {
  const chunks: [T, ...T[]][] = [];
  let used = 0;
  for (const item of items) {
    const size = sizeOf(item);
    const open = chunks.at(-1);
    if (open && open.length < rows && used + size <= bytes) {
      open.push(item);
      used += size;
    } else {
      chunks.push([item]);
      used = size;
    }
  }
  return chunks;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** One of each group in turn, so that a cut anywhere leaves each its share. A group keeps its own order. */
export function interleave<T>(items: T[], keyOf: (item: T) => unknown): T[] {
  return [...groupBy(items, keyOf).values()]
    .flatMap((group) => group.map((item, turn) => ({ item, turn })))
    .sort((a, b) => a.turn - b.turn)
    .map(({ item }) => item);
}
