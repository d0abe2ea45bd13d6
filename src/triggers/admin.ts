import { withPlainErrors } from '../admin/plain-errors';
import { admitToAdminPage } from '../admin/require-admin';
import { ADMIN_OPERATIONS } from '../features/admin';
import { onlyReadsOrStops } from '../features/admin-without-jira';
import { resolverHandler } from '../platform/resolver';

export const handler = resolverHandler('admin', withPlainErrors(ADMIN_OPERATIONS), (caller, name, payload) =>
  admitToAdminPage(caller, onlyReadsOrStops(name, payload)),
);
