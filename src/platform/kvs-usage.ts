// Measures KVS calls as Forge does: in units of 10 KB, with reads and writes apart.
import { AsyncLocalStorage } from 'node:async_hooks';
import { KVS_LIMITS } from './forge-limits';

export interface KvsUsage {
  reads: number;
  writes: number;
}

const READS = ['get', 'getSecret', 'getMany'];
const WRITES = ['set', 'setSecret', 'delete', 'deleteSecret'];

const measuring = new AsyncLocalStorage<KvsUsage>();

/** Adds to `usage` what the work takes of KVS. */
export function measureKvs<Result>(usage: KvsUsage, work: () => Promise<Result>): Promise<Result> {
  return measuring.run(usage, work);
}

const unitsOf = (value: unknown): number =>
  Math.ceil(Buffer.byteLength(JSON.stringify(value ?? null)) / KVS_LIMITS.unitBytes);

/** The same client, whose calls are counted while something is being measured. */
export function measured<Client extends object>(client: Client): Client {
  const usage = measuring.getStore();
  if (!usage) return client;
  return new Proxy(client, {
    get:
      (target, name: string) =>
      (...args: unknown[]) => {
        const result = Reflect.get(target as object, name).apply(target, args);
        if (WRITES.includes(name)) {
          usage.writes += unitsOf(args[1]);
          return result;
        }
        // Any other method gives an entity or a query, whose own calls count.
        if (!READS.includes(name)) return measured(result);
        return result.then((value: unknown) => {
          usage.reads += unitsOf(value);
          return value;
        });
      },
  });
}
