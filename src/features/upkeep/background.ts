import { eraseSecrets } from '../../endpoints/vault';
import type { Feature } from '../../model/feature';
import { selectEndpointsById } from '../../store/endpoints';
import {
  deleteEndedJobs,
  deleteErasedEndpoints,
  markSecretsErased,
  selectUnerasedEndpoints,
} from './sql/purge-leftovers';

/** Each costs a call for every kind of secret. */
const ERASED_AT_ONCE = 5;

/** Ended jobs and deleted endpoints. A deletion that was cut off may have left secrets, so they are erased again. */
async function purgeLeftovers(before: number): Promise<boolean> {
  const unerased = await selectUnerasedEndpoints(ERASED_AT_ONCE);
  for (const endpoint of await selectEndpointsById(unerased)) await eraseSecrets(endpoint);
  if (unerased.length > 0) await markSecretsErased(unerased);
  const isMoreLeft = [await deleteErasedEndpoints(before), await deleteEndedJobs(before)];
  return unerased.length === ERASED_AT_ONCE || isMoreLeft.includes(true);
}

export const UPKEEP_FEATURE: Feature = { purge: purgeLeftovers };
