import { claimKey, withKvs } from '../../platform/kvs';
import { SECOND } from '../../platform/time';

const SLOT_MS = 15 * SECOND;

const keyOf = (slot: number): string => `migration-lock:${slot}`;

/**
 * A lock made of slots of time, since KVS can create a key once but cannot swap one. The holder owns every slot that
 * its statement may run into, so no two runs overlap, and a killed holder's slots simply pass.
 */
export class MigrationLock {
  readonly #slots = new Set<number>();

  /** False when another invocation has some of that time. */
  async holdFor(ms: number): Promise<boolean> {
    for (let slot = Math.floor(Date.now() / SLOT_MS); slot * SLOT_MS <= Date.now() + ms; slot++) {
      if (this.#slots.has(slot)) continue;
      if (!(await claimKey(keyOf(slot), 1))) {
        await this.release();
        return false;
      }
      this.#slots.add(slot);
    }
    return true;
  }

  async release(): Promise<void> {
    const ahead = [...this.#slots].filter((slot) => (slot + 1) * SLOT_MS > Date.now());
    this.#slots.clear();
    for (const slot of ahead) await withKvs((store) => store.delete(keyOf(slot)));
  }
}
