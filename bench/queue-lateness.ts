/** Forge promises no time for a queue event or a retry, and they have been seen this late. */
const QUEUE_LATENESS_MS = { least: 4000, most: 16_000 };

export function queueLateness(random: () => number): number {
  const { least, most } = QUEUE_LATENESS_MS;
  return Math.round(least + random() * (most - least));
}
