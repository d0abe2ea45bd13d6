import type { Feature } from '../model/feature';
import { forgetAuditedAccount, purgeAudit, selectAuditedAccounts } from '../store/audit-log';
import { echoJob } from './self-check/echo-job';

export const ADMIN_FEATURE: Feature = {
  jobs: [echoJob],
  purge: purgeAudit,
  personalData: { accountIds: selectAuditedAccounts, erase: forgetAuditedAccount },
};
