import { isBreakerOpen } from '../delivery/health';
import { deliveryIdOf, newDelivery } from '../delivery/new-delivery';
import type { Endpoint } from '../model/endpoint';
import type { MessageHead } from '../model/message';
import { wakeWorker } from '../platform/queue';
import { Refusal } from '../platform/refusal';
import { openGate } from '../store/endpoints';
import { insertDeliveries } from '../store/inbox';
import { selectDeliveriesOfMessage } from '../store/log';
import { hastenDeliveries, requeueDeliveries } from '../store/requeue';

/** Someone who asks for a replay believes that the receiver is back, so an open breaker is probed at once. */
export async function readyForReplay(endpoint: Endpoint): Promise<void> {
  if (endpoint.status === 'disabled') throw new Refusal('conflict', 'The endpoint is disabled. Enable it first.');
  if (isBreakerOpen(endpoint)) await openGate(endpoint.id);
}

/** Sends a message to an endpoint again, with the same id and bytes. A coalesced one goes with its whole window. */
export async function resendMessage(message: MessageHead, endpoint: Endpoint): Promise<void> {
  await readyForReplay(endpoint);
  const id = deliveryIdOf(message.id, endpoint.id);
  const delivery = (await selectDeliveriesOfMessage(message.id)).find((row) => row.id === id);
  if (!delivery) {
    await insertDeliveries([{ ...newDelivery(message, endpoint), manual: true }]);
  } else {
    const ids = [delivery.carrierId ?? delivery.id];
    await hastenDeliveries(ids);
    await requeueDeliveries(ids, ['succeeded', 'failed', 'skipped', 'filtered'], endpoint, Date.now());
  }
  await wakeWorker();
}
