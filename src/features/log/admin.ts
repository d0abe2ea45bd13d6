import { z } from 'zod';
import { audited } from '../../admin/audited';
import { deliveryFilterInput, exportDeliveries, findDeliveries, positionInput } from '../../admin/delivery-search';
import { auditName, endpointById } from '../../admin/endpoint-lookup';
import { byId, idInput, issueKeyInput, iteratorInput } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { countUndelivered } from '../../store/log/undelivered';
import { describeDelivery } from './delivery-detail';
import { traceIssue } from './issue-trace';
import { cancelFailed } from './sql';

export const deliveryOperations = {
  findDeliveries: operation(
    deliveryFilterInput.extend({ iterator: positionInput.optional() }),
    ({ iterator, ...filter }) => findDeliveries(filter, iterator),
  ),

  exportDeliveries: operation(deliveryFilterInput, exportDeliveries),

  getDelivery: operation(byId, ({ id }) => describeDelivery(id)),

  /** It does a part of the work, and is called until it is done. */
  dismissFailed: audited(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    const count = await cancelFailed(id, 'It failed, and an admin dismissed it.');
    const isDone = !(await countUndelivered([endpoint])).get(id)?.failed;
    return { action: 'Dismissed failed deliveries', target: `${auditName(endpoint)}: ${count}`, result: { isDone } };
  }),

  traceIssue: operation(
    z.object({ issueKey: issueKeyInput, endpointId: idInput.optional(), iterator: iteratorInput }),
    ({ issueKey, endpointId, iterator }) => traceIssue(issueKey, endpointId, iterator),
  ),
};
