import type { z } from 'zod';
import type { Endpoint } from '../model/endpoint';
import { Refusal } from '../platform/refusal';
import { commitThenFinish } from '../store/commit';
import { editFinisher } from './finish-edit';
import { verifyingKeyOf } from './key-pair';
import { withSecretsLocked } from './manage';
import { chooseKey, type endpointRotationInput } from './signing-key';
import { GRACE_SECONDS, rotated } from './signing-secret';
import { readSecret, writeSecret } from './vault';

export async function revealSecret(endpoint: Endpoint): Promise<string> {
  const keys = await readSecret(endpoint, 'signing');
  if (!keys) throw new Refusal('not_found', 'This endpoint has no signing secret. Rotate it to get one.');
  return verifyingKeyOf(keys.current);
}

/** The old secret goes on signing beside the new one until the grace period ends. */
export async function rotateSecret(
  endpoint: Endpoint,
  { gracePeriodSeconds, ...wanted }: z.output<typeof endpointRotationInput>,
): Promise<string> {
  return withSecretsLocked(endpoint, async (current) => {
    const before = await readSecret(current, 'signing');
    const next = chooseKey(wanted, current.options, before?.current);
    const after = rotated(before, next, gracePeriodSeconds ?? GRACE_SECONDS.usual, Date.now());
    // A secret that is given may be the one that the receiver expects. A new one cannot be yet.
    const ends = { endpointId: current.id, retries: Boolean(wanted.key) };
    await commitThenFinish(editFinisher(), ends, () => writeSecret(current, 'signing', after));
    return verifyingKeyOf(after.current);
  });
}
