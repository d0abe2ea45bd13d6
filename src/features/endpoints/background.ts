import { editEndpoint, withChanges } from '../../endpoints/manage';
import type { Feature } from '../../model/feature';
import { unique } from '../../platform/collections';
import { selectEndpointsWith } from '../../store/endpoints';
import { finishEditJob } from '../save-endpoint';
import { replanAfterProjectChanges, replanJob } from './replan';

/** Each costs a statement. */
const ERASED_A_CALL = 10;
const IGNORES_SOMEONE = '"ignoreActors":["';

async function accountIds(after: string, limit: number): Promise<string[]> {
  const ignored = unique(
    (await selectEndpointsWith(IGNORES_SOMEONE)).flatMap(({ options }) => options.ignoreActors ?? []),
  );
  return ignored
    .filter((id) => id > after)
    .sort()
    .slice(0, limit);
}

/** A closed account causes no more events, so the filter loses nothing. */
async function erase(accountId: string): Promise<boolean> {
  const naming = (await selectEndpointsWith(IGNORES_SOMEONE)).filter(({ options }) =>
    options.ignoreActors?.includes(accountId),
  );
  for (const endpoint of naming.slice(0, ERASED_A_CALL))
    await editEndpoint(endpoint, (current) => {
      const others = current.options.ignoreActors?.filter((id) => id !== accountId) ?? [];
      return { settings: withChanges(current, { options: { ignoreActors: others } }) };
    });
  return naming.length > ERASED_A_CALL;
}

export const ENDPOINTS_FEATURE: Feature = {
  jobs: [finishEditJob, replanJob],
  observer: replanAfterProjectChanges,
  personalData: { accountIds, erase },
};
