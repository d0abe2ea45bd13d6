import type { z } from 'zod';
import type { Endpoint } from '../model/endpoint';
import { Refusal } from '../platform/refusal';
import { touchEndpoint } from '../store/endpoints';
import { GRACE_SECONDS, newSecret, rotated, type rotationInput } from './signing-secret';
import { readSecret, writeSecret } from './vault';

export async function revealSecret(endpoint: Endpoint): Promise<string> {
  const keys = await readSecret(endpoint.id, 'signing');
  if (!keys) throw new Refusal('not_found', 'This endpoint has no signing secret. Rotate it to get one.');
  return keys.current;
}

/** The old secret goes on signing beside the new one until the grace period ends. */
export async function rotateSecret(
  endpoint: Endpoint,
  { key, gracePeriodSeconds }: z.output<typeof rotationInput>,
): Promise<string> {
  const keys = rotated(
    await readSecret(endpoint.id, 'signing'),
    key ?? newSecret(),
    gracePeriodSeconds ?? GRACE_SECONDS.usual,
    Date.now(),
  );
  await writeSecret(endpoint.id, 'signing', keys);
  await touchEndpoint(endpoint.id);
  return keys.current;
}
