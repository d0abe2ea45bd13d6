import type { Meters } from '../../sandbox/forge/platform';

/** developer.atlassian.com/platform/forge/forge-platform-pricing, beyond the free allowance. */
const USD = { gbSecond: 0.000025, sqlRequest: 1.929e-6, kvsGbRead: 0.055, kvsGbWritten: 1.09 };
const FUNCTION_GB = 0.5;
const LEAST_KVS_BYTES = 1000;

/** Leaves out SQL compute time and storage, which the sandbox cannot meter. */
export function priceOfAMillion(spent: Meters, deliveries: number): string {
  const scale = 1e6 / deliveries;
  const functions = (spent.invocationMillis / 1000) * FUNCTION_GB * USD.gbSecond * scale;
  const sql = spent.sqlStatements * USD.sqlRequest * scale;
  const [read, written] = [
    Math.max(spent.kvsBytesRead, spent.kvsReads * LEAST_KVS_BYTES),
    Math.max(spent.kvsBytesWritten, spent.kvsWrites * LEAST_KVS_BYTES),
  ];
  const kvs = ((read * USD.kvsGbRead + written * USD.kvsGbWritten) / 1e9) * scale;
  const usd = (amount: number): string => `$${amount.toFixed(2)}`;
  return `${usd(functions + sql + kvs)} (functions ${usd(functions)}, SQL requests ${usd(sql)}, KVS ${usd(kvs)})`;
}
