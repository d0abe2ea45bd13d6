import { type CatalogEntry, entry, number } from '../../events/catalog/entry';

export const UPKEEP_EVENTS: CatalogEntry[] = [
  entry(
    'storage.threshold_exceeded',
    "Hookline's database is over 80% full, so the oldest finished messages are being removed early. One a day, and one more if failures are removed.",
    {
      usedBytes: number(871_000_000),
      limitBytes: number(1_073_741_824),
      removedSuccesses: number(28_400),
      removedFailures: number(0),
    },
  ),
];
