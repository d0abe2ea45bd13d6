// The trigger's side of the opt-in events. `opt-in.ts` keeps the record that it reads.
import { OPT_IN_TYPES } from '../model/message';
import type { JsonObject } from '../platform/json';
import { withKvsOnce } from '../platform/kvs';
import { logFault } from '../platform/log';
import { minuteMemory } from '../platform/minute-memory';
import { SECOND } from '../platform/time';
import { TYPE_OF_FORGE_EVENT } from './forge-events';

export const DEMAND_KEY = 'opt-in-demand';
/** A read for each event would let a flood of them use up the reads that deliveries need. */
export const DEMAND_TRUSTED_MS = SECOND;

export interface Demand {
  isUnwanted: boolean;
  /** When they last stopped being dropped. */
  keptSince?: number;
  /** When an endpoint last began to name them. */
  savedAt?: number;
  /** When a reader of the API last named them. */
  readAt?: number;
}

const lastAnswer = minuteMemory(() => ({ isUnwanted: false, askedAt: 0 }));

/** True only when it is known that nobody asks for the event. Any but an opt-in event costs no call. */
export async function isUnwanted({ eventType }: JsonObject): Promise<boolean> {
  if (!OPT_IN_TYPES.includes(TYPE_OF_FORGE_EVENT.get(String(eventType)) ?? '')) return false;
  const [last, askedAt] = [lastAnswer(), Date.now()];
  if (askedAt < last.askedAt + DEMAND_TRUSTED_MS) return last.isUnwanted;
  // One try, since the trigger needs its time to hand the event on.
  const demand = await withKvsOnce((store) => store.get<Demand>(DEMAND_KEY)).catch((error) =>
    logFault('asking whether an event is wanted', error),
  );
  return Object.assign(last, { isUnwanted: demand?.isUnwanted === true, askedAt }).isUnwanted;
}
