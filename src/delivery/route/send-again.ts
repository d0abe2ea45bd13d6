import type { DeliveryState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { derivedId } from '../../platform/ids';
import { newDelivery } from './new-delivery';
import type { NewDelivery } from './sql/inbox';
import { insertReplays, selectStillLogged } from './sql/insert-replays';
import { hastenDeliveries, type Replayable, requeueDeliveries, supersedeDeliveries } from './sql/requeue';

const REPLAYABLE_STATES: DeliveryState[] = ['succeeded', 'failed', 'skipped', 'filtered', 'canceled'];

export interface Occasion {
  /** Names this replay: repeating it under the same name sends nothing more. */
  id: string;
  asOf: number;
  currentTransform: boolean;
}

/** Gives the ids of the deliveries that will be sent. Those that retention has just removed are not among them. */
export async function sendAgain(rows: Replayable[], endpoint: Endpoint, occasion: Occasion): Promise<string[]> {
  // One whose bytes were never fixed gets today's transform anyway, and its webhook-id is still unused.
  const reshaped = rows.filter((row) => occasion.currentTransform && row.prepared);
  const asTheyAre = rows.filter((row) => !reshaped.includes(row));
  const replays = await insertReplays(
    'deliveries',
    reshaped.map((source) => ({ source, delivery: replayOf(source, endpoint, occasion.id) })),
  );
  await supersedeDeliveries(reshaped);
  const started =
    (await hastenDeliveries(
      asTheyAre.filter(({ state }) => !REPLAYABLE_STATES.includes(state)),
      occasion.asOf,
    )) + (await requeueDeliveries(asTheyAre, REPLAYABLE_STATES, endpoint, occasion.asOf));
  const logged = started === asTheyAre.length ? asTheyAre : await selectStillLogged('deliveries', asTheyAre);
  return [...replays.map(({ delivery }) => delivery.id), ...logged.map(({ id }) => id)];
}

/** For messages that have no delivery at the endpoint. Gives the number that will be sent. */
export async function sendMissed(messages: MessageHead[], endpoint: Endpoint): Promise<number> {
  const replays = messages.map((message) => ({
    source: { id: message.id, textBytes: message.bytes },
    delivery: { ...newDelivery(message, endpoint), manual: true },
  }));
  return (await insertReplays('messages', replays)).length;
}

function replayOf(
  { problem: _problem, textBytes: _textBytes, ...original }: Replayable,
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
