import type { Feature } from '../../model/feature';
import { echoJob } from '../self-check/echo-job';
import { cleanUpJob } from '../self-check/run';
import { forgetAuditedAccount, purgeAudit, selectAuditedAccounts } from './sql';

export const ADMIN_FEATURE: Feature = {
  jobs: [echoJob, cleanUpJob],
  purge: purgeAudit,
  personalData: { accountIds: selectAuditedAccounts, erase: forgetAuditedAccount },
};
