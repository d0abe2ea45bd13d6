import { audited } from '../../admin/audited';
import { nothing } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { getBackfillState, restartBackfill } from './manage';

export const cascadeOperations = {
  getCascadeIndex: operation(nothing, getBackfillState),

  rebuildCascadeIndex: audited(nothing, async () => ({
    action: 'Rebuilt the index of cascading deletions',
    result: await restartBackfill(),
  })),
};
