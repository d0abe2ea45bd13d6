import type { DeliveryState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { derivedId } from '../platform/ids';
import { insertDeliveries, type NewDelivery } from '../store/inbox';
import { hastenDeliveries, type Replayable, requeueDeliveries, supersedeDeliveries } from '../store/requeue';

const REPLAYABLE_STATES: DeliveryState[] = ['succeeded', 'failed', 'skipped', 'filtered', 'canceled'];

export interface Occasion {
  /** Names this replay: repeating it under the same name sends nothing more. */
  id: string;
  asOf: number;
  currentTransform: boolean;
}

/** Gives the ids of the deliveries that will be sent. */
export async function sendAgain(rows: Replayable[], endpoint: Endpoint, occasion: Occasion): Promise<string[]> {
  // One whose bytes were never fixed gets today's transform anyway, and its webhook-id is still unused.
  const reshaped = rows.filter((row) => occasion.currentTransform && row.prepared);
  const asTheyAre = rows.filter((row) => !reshaped.includes(row)).map(({ id }) => id);
  const replays = reshaped.map((row) => replayOf(row, endpoint, occasion.id));
  if (replays.length > 0) {
    await insertDeliveries(replays);
    await supersedeDeliveries(reshaped.map(({ id }) => id));
  }
  if (asTheyAre.length > 0) {
    await hastenDeliveries(asTheyAre, occasion.asOf);
    await requeueDeliveries(asTheyAre, REPLAYABLE_STATES, endpoint, occasion.asOf);
  }
  return [...replays.map(({ id }) => id), ...asTheyAre];
}

function replayOf(
  { problem: _problem, ...original }: Replayable,
  { options }: Endpoint,
  occasionId: string,
): NewDelivery {
  const now = Date.now();
  return {
    ...original,
    id: derivedId('dlv', occasionId, original.id),
    replayOf: original.replayOf ?? original.id,
    carrierId: null,
    state: options.ordered ? 'held' : 'pending',
    prepared: false,
    manual: true,
    readyAt: now,
    dueAt: now,
    createdAt: now,
    updatedAt: now,
  };
}
