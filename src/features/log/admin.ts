import { z } from 'zod';
import { deliveryFilterInput, exportDeliveries, findDeliveries, positionInput } from '../../admin/delivery-search';
import { byId, idInput, issueKeyInput, iteratorInput } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { describeDelivery } from './delivery-detail';
import { traceIssue } from './issue-trace';

export const deliveryOperations = {
  findDeliveries: operation(
    deliveryFilterInput.extend({ iterator: positionInput.optional() }),
    ({ iterator, ...filter }) => findDeliveries(filter, iterator),
  ),

  exportDeliveries: operation(deliveryFilterInput, exportDeliveries),

  getDelivery: operation(byId, ({ id }) => describeDelivery(id)),

  traceIssue: operation(
    z.object({ issueKey: issueKeyInput, endpointId: idInput.optional(), iterator: iteratorInput }),
    ({ issueKey, endpointId, iterator }) => traceIssue(issueKey, endpointId, iterator),
  ),
};
