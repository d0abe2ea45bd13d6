import type { Feature } from '../../model/feature';
import { forgetAuditedAccount, purgeAudit, selectAuditedAccounts } from './sql';

export const AUDIT_FEATURE: Feature = {
  purge: purgeAudit,
  personalData: { accountIds: selectAuditedAccounts, erase: forgetAuditedAccount },
};
