import { z } from 'zod';
import { audited } from '../../admin/audited';
import { deliveryFilterInput } from '../../admin/delivery-search';
import { auditName, endpointById } from '../../admin/endpoint-lookup';
import { byId, nothing } from '../../admin/inputs';
import { cancelTask, getTask, listTasks } from '../../admin/tasks';
import { replayDelivery } from '../../delivery/route/resend';
import { isBreakerOpen } from '../../delivery/settle/health';
import { JIRA_APP_ID } from '../../model/message';
import { operation } from '../../platform/resolver';
import { countUndelivered, isAnyReplayOpen } from '../../store/log/undelivered';
import type { ReplayInput, ReplayKind } from './input';
import { countReplay, REPLAY_TASKS, type ReplayTarget, sendUndelivered, startReplay } from './tasks';

const SHOWN_RUNNING = 5;

/** By Svix's numbers. */
const STATUS_NUMBERS = { delivered: 0, waiting: 1, failed: 2, filtered: 4 } as const;

const orderInput = deliveryFilterInput.pick({ endpointId: true, type: true, since: true, until: true }).extend({
  /** `missed`: events that the endpoint subscribes to, and that failed or came before it did. */
  which: z.enum(['failed', 'waiting', 'delivered', 'filtered', 'missed']),
  currentTransform: z.boolean().default(false),
});

async function toReplay(order: z.output<typeof orderInput>): Promise<[ReplayKind, ReplayTarget, ReplayInput]> {
  const { which, type, since = 0, until, currentTransform } = order;
  const endpoint = order.endpointId ? await endpointById(order.endpointId) : undefined;
  return [
    which === 'missed' ? 'endpoint.replay' : 'endpoint.bulk-replay',
    { appId: endpoint?.appId ?? JIRA_APP_ID, endpoint },
    {
      since,
      until,
      currentTransform,
      eventTypes: type ? [type] : null,
      status: which === 'missed' ? null : STATUS_NUMBERS[which],
    },
  ];
}

export const replayOperations = {
  replayDelivery: audited(
    byId.extend({ currentTransform: z.boolean().default(false) }),
    async ({ id, currentTransform }) => ({
      action: currentTransform ? "Replayed a delivery with today's transform" : 'Replayed a delivery',
      target: id,
      result: await replayDelivery(id, { currentTransform }),
    }),
  ),

  countReplay: operation(orderInput, async (order) => countReplay(...(await toReplay(order)))),

  startReplay: audited(orderInput, async (order) => {
    const [kind, target, input] = await toReplay(order);
    const { id } = await startReplay(kind, target, input);
    const receiver = target.endpoint ? auditName(target.endpoint) : 'All endpoints';
    return { action: `Replayed ${order.which} deliveries`, target: `${receiver}: ${id}`, result: { id } };
  }),

  countUndelivered: operation(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    const isHeldUp = endpoint.status !== 'active' || (isBreakerOpen(endpoint) && endpoint.nextRequestAt > Date.now());
    // In this order, so that a delivery that ends between the two is seen by one of them.
    const isResending = !isHeldUp && (await isAnyReplayOpen(id));
    return { isResending, undelivered: (await countUndelivered([endpoint])).get(id) ?? null };
  }),

  sendUndelivered: audited(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    const task = await sendUndelivered(endpoint);
    return { action: 'Sent all that was undelivered', target: auditName(endpoint), result: { id: task.id } };
  }),

  getReplay: operation(byId, ({ id }) => getTask(REPLAY_TASKS, {}, id)),

  listRunningReplays: operation(
    nothing,
    async () => (await listTasks(REPLAY_TASKS, {}, { status: 'running', limit: SHOWN_RUNNING })).rows,
  ),

  cancelReplay: audited(byId, async ({ id }) => {
    await cancelTask(REPLAY_TASKS, {}, id);
    return { action: 'Canceled a replay', target: id };
  }),
};
