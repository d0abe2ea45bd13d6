import { echoJob } from '../../admin/self-check/echo-job';
import { cleanUpJob } from '../../admin/self-check/run';
import type { Feature } from '../../model/feature';
import { forgetAuditedAccount, purgeAudit, selectAuditedAccounts } from './sql';

export const ADMIN_FEATURE: Feature = {
  jobs: [echoJob, cleanUpJob],
  purge: purgeAudit,
  personalData: { accountIds: selectAuditedAccounts, erase: forgetAuditedAccount },
};
