import { selectDistinctAfter } from '../../store/driver/select-distinct';
import { audit } from '../../store/schema/audit';

/** Only an admin can do what the audit log records under an account. */
export function selectActingAdmins(limit: number): Promise<string[]> {
  return selectDistinctAfter(audit.accountId, '', limit);
}
