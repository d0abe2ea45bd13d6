import { z } from 'zod';
import { iteratorInput, PAGE_ROWS } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { selectAuditPage } from './sql';

export const auditOperations = {
  listAudit: operation(z.object({ iterator: iteratorInput }), ({ iterator }) =>
    selectAuditPage({ limit: PAGE_ROWS, iterator }),
  ),
};
