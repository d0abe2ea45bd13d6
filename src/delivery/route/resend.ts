import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { randomId } from '../../platform/ids';
import { wakeWorker } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { allowRequestNow, selectEndpointsById } from '../../store/endpoints';
import { gapOf } from '../settle/health';
import { deliveryIdOf } from './new-delivery';
import { sendAgain, sendMissed } from './send-again';
import { type Replayable, selectReplayable } from './sql/requeue';

const justRemoved = (): Refusal => new Refusal('not_found', 'Retention has just removed this from the log.');

export function requireEnabled({ status }: Endpoint): void {
  if (status === 'deleted') throw new Refusal('conflict', 'The endpoint was deleted.');
  if (status === 'disabled') throw new Refusal('conflict', 'The endpoint is disabled. Enable it first.');
}

/** Someone who asks for a replay believes that the receiver is back, so a probed, slowed or held one is tried at once. */
export async function readyForReplay(endpoint: Endpoint): Promise<void> {
  requireEnabled(endpoint);
  if (gapOf(endpoint.health, Date.now()) !== undefined) await allowRequestNow(endpoint.id);
}

/** Sends a message to an endpoint again, with the same id and bytes. A coalesced one goes with its whole window. */
export async function resendMessage(message: MessageHead, endpoint: Endpoint): Promise<void> {
  await readyForReplay(endpoint);
  const [delivery] = await selectReplayable([deliveryIdOf(message, endpoint.id)]);
  if (delivery) await replayOne(delivery, endpoint, false);
  else if ((await sendMissed([message], endpoint)) === 0) throw justRemoved();
  await wakeWorker();
}

/** Gives the delivery that will be sent. With `endpointId`, another endpoint's delivery is not found. */
export async function replayDelivery(
  id: string,
  { currentTransform }: { currentTransform?: boolean | null },
  endpointId?: string,
): Promise<{ deliveryId: string }> {
  const [delivery] = await selectReplayable([id]);
  const isInReach = delivery && (endpointId ?? delivery.endpointId) === delivery.endpointId;
  const [endpoint] = isInReach ? await selectEndpointsById([delivery.endpointId]) : [];
  if (!delivery || !endpoint) throw new Refusal('not_found', 'There is no such delivery.');
  if (delivery.problem) throw new Refusal('conflict', delivery.problem);
  await readyForReplay(endpoint);
  const deliveryId = await replayOne(delivery, endpoint, currentTransform ?? false);
  await wakeWorker();
  return { deliveryId };
}

async function replayOne(delivery: Replayable, endpoint: Endpoint, currentTransform: boolean): Promise<string> {
  const [carrier] = delivery.carrierId ? await selectReplayable([delivery.carrierId]) : [delivery];
  if (currentTransform && carrier?.state === 'sending')
    throw new Refusal('conflict', 'The delivery is being sent. Try again in a moment.');
  const occasion = { id: randomId('replay'), asOf: Date.now(), currentTransform };
  // The request that carried it has left the log, so its event is shaped anew and goes alone.
  const [sentId] = await (carrier
    ? sendAgain([carrier], endpoint, occasion)
    : sendAgain([{ ...delivery, prepared: true, carried: 0 }], endpoint, { ...occasion, currentTransform: true }));
  if (!sentId) throw justRemoved();
  return sentId;
}
