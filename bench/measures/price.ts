import type { Meters } from '../../sandbox/forge/platform';
import { HOUR } from '../../src/platform/time';

/** developer.atlassian.com/platform/forge/forge-platform-pricing. What is free is for a month, over all of an app's sites. */
const PRICES = {
  /** GB-seconds. */
  functions: { usd: 0.000025, free: 200_000 },
  'SQL requests': { usd: 1.929e-6, free: 100_000 },
  /** Hours. */
  'SQL compute': { usd: 0.143, free: 1 },
  /** GB-hours. */
  'SQL storage': { usd: 0.0007685, free: 730 },
  /** Both in GB. */
  'KVS reads': { usd: 0.055, free: 0.1 },
  'KVS writes': { usd: 1.09, free: 0.1 },
};
const FUNCTION_GB = 0.5;
const LEAST_KVS_BYTES = 1000;

type Item = keyof typeof PRICES;

interface Terms {
  times?: number;
  storedGbHours?: number;
  hasAllowance?: boolean;
}

/** SQL compute is the sandbox's modelled query time. Logs are left out. */
export function priceOf(spent: Meters, { times = 1, storedGbHours = 0, hasAllowance = false }: Terms = {}): string {
  const used: Record<Item, number> = {
    functions: (spent.invocationMillis / 1000) * FUNCTION_GB,
    'SQL requests': spent.sqlStatements,
    'SQL compute': spent.sqlMillis / HOUR,
    'SQL storage': storedGbHours,
    'KVS reads': Math.max(spent.kvsBytesRead, spent.kvsReads * LEAST_KVS_BYTES) / 1e9,
    'KVS writes': Math.max(spent.kvsBytesWritten, spent.kvsWrites * LEAST_KVS_BYTES) / 1e9,
  };
  const items = (Object.keys(used) as Item[])
    .filter((item) => used[item] > 0)
    .map((item) => {
      const { usd, free } = PRICES[item];
      return { item, usd: Math.max(0, used[item] * times - (hasAllowance ? free : 0)) * usd };
    });
  const total = items.reduce((sum, { usd }) => sum + usd, 0);
  return `$${total.toFixed(2)} (${items.map(({ item, usd }) => `${item} $${usd.toFixed(2)}`).join(', ')})`;
}

/** Beyond the free allowance, and without storage. */
export function priceOfAMillion(spent: Meters, count: number): string {
  return priceOf(spent, { times: 1e6 / count });
}
