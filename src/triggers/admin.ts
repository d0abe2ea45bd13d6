import { withPlainErrors } from '../admin/plain-errors';
import { requireAdmin } from '../admin/require-admin';
import { ADMIN_OPERATIONS } from '../features/admin';
import { resolverHandler } from '../platform/resolver';

export const handler = resolverHandler(withPlainErrors(ADMIN_OPERATIONS), requireAdmin);
