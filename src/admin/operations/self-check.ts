import { z } from 'zod';
import { urlInput } from '../../endpoints/url-policy';
import { randomId } from '../../platform/ids';
import { operation } from '../../platform/resolver';
import { audited } from '../audited';
import { byId } from '../inputs';
import { type CheckResult, runCheck } from '../self-check/check';
import { jiraChecks } from '../self-check/jira-checks';
import { OWN_API_CHECK, redirectCheck } from '../self-check/network-checks';
import { PLATFORM_CHECKS } from '../self-check/platform-checks';
import { pushCheck, workerCheckResult } from '../self-check/queue-check';
import { SQL_CHECKS } from '../self-check/sql-checks';

export const selfCheckOperations = {
  runSelfCheck: audited(z.object({ redirectUrl: urlInput.optional() }), async ({ redirectUrl }, { accountId }) => {
    const jobId = randomId('check');
    const results: CheckResult[] = [];
    for (const check of [
      ...SQL_CHECKS,
      ...PLATFORM_CHECKS,
      ...jiraChecks(accountId),
      OWN_API_CHECK,
      redirectCheck(redirectUrl),
      pushCheck(jobId),
    ])
      results.push(await runCheck(check));
    return { action: 'Ran the self-check', result: { results, jobId } };
  }),

  getWorkerCheck: operation(byId, ({ id }) => workerCheckResult(id)),
};
