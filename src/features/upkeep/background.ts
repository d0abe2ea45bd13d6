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
  const faults = new Map<string, unknown>();
  for (const endpoint of await selectEndpointsById(unerased))
    await eraseSecrets(endpoint).catch((error) => faults.set(endpoint.id, error));
  const erased = unerased.filter((id) => !faults.has(id));
  if (erased.length > 0) await markSecretsErased(erased);
  const isMoreLeft = [await deleteErasedEndpoints(before), await deleteEndedJobs(before)];
  // An endpoint's fault is told once nothing else is left to do.
  if (faults.size > 0) return erased.length > 0 || isMoreLeft.includes(true) || Promise.reject([...faults.values()][0]);
  return unerased.length === ERASED_AT_ONCE || isMoreLeft.includes(true);
}

export const UPKEEP_FEATURE: Feature = { purge: purgeLeftovers };
