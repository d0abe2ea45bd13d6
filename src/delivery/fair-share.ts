import { SECOND } from '../platform/time';
import type { Claimed } from '../store/claim';
import { deferred, type Outcome } from './outcomes';

const SHARE_MS = SECOND / 2;
const PUT_OFF_MS = SECOND;

/** Expressions block the worker, so an endpoint that has had its share of one claim waits for the next. */
export class FairShare {
  readonly #spentMs = new Map<string, number>();

  run<Result>(row: Claimed, work: () => Result): Result | Outcome {
    const spent = this.#spentMs.get(row.endpointId) ?? 0;
    if (spent >= SHARE_MS) return deferred(row, PUT_OFF_MS);
    const start = performance.now();
    const result = work();
    this.#spentMs.set(row.endpointId, spent + performance.now() - start);
    return result;
  }
}
