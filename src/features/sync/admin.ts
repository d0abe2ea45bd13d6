import { audited } from '../../admin/audited';
import { auditName, endpointById } from '../../admin/endpoint-lookup';
import { byId } from '../../admin/inputs';
import { cancelTask, listTasks } from '../../admin/tasks';
import { operation } from '../../platform/resolver';
import { countSync, SYNC_TASKS, startSync, syncInput } from './manage';

/** `id` is the endpoint's. */
const orderInput = syncInput.extend(byId.shape);

export const syncOperations = {
  countSync: operation(orderInput, async ({ id, ...input }) => countSync(await endpointById(id), input)),

  startSync: audited(orderInput, async ({ id, ...input }) => {
    const endpoint = await endpointById(id);
    const task = await startSync(endpoint, input);
    return { action: 'Sent existing issues', target: `${auditName(endpoint)}: ${task.id}` };
  }),

  getLastSync: operation(byId, async ({ id }) => ({
    task: (await listTasks(SYNC_TASKS, { endpointId: id }, { limit: 1 })).rows.at(0) ?? null,
  })),

  cancelSync: audited(byId, async ({ id }) => {
    await cancelTask(SYNC_TASKS, {}, id);
    return { action: 'Canceled a sync', target: id };
  }),
};
