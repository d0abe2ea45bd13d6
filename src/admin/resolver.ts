import { requireAdmin } from '../access/require-admin';
import { resolverHandler } from '../platform/resolver';
import { ADMIN_OPERATIONS } from './operations';
import { withPlainErrors } from './plain-errors';

export const handler = resolverHandler(withPlainErrors(ADMIN_OPERATIONS), requireAdmin);
