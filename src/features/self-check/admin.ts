import { z } from 'zod';
import { audited } from '../../admin/audited';
import { urlInput } from '../../endpoints/url-policy';
import { Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { failedBy } from './check';
import { BEYOND_TRIAL, CHECKS } from './checks';
import { RUN_MINUTES, runUnderWay, startRun } from './run';

const urls = z.object({ redirectUrl: urlInput.optional(), deadUrl: urlInput.optional() });

export const selfCheckOperations = {
  /** Takes the URLs too, so that a bad one is refused before anything has run. */
  startSelfCheck: audited(urls, async () => ({
    action: 'Ran the self-check',
    result: {
      runId: (await startRun()).id,
      checks: CHECKS.map(({ name, matters }) => ({ name, matters })),
      beyondTrial: BEYOND_TRIAL,
    },
  })),

  /** One check a call, to fit a resolver's time and calls. Null asks for the same call again in a moment. */
  runCheck: operation(
    urls.extend({ runId: z.string().max(64), name: z.string().max(200) }),
    async ({ runId, name, ...given }, { accountId }) => {
      const check = CHECKS.find((each) => each.name === name);
      if (!check) throw new Refusal('not_found', 'This version has no such check. Run the self-check again.');
      const run = await runUnderWay(runId);
      if (!run)
        throw new Refusal(
          'conflict',
          `This self-check is over: another was started, or it took more than ${RUN_MINUTES} minutes. Run it again.`,
        );
      return check.run({ run, accountId, ...given }).catch(failedBy);
    },
  ),
};
