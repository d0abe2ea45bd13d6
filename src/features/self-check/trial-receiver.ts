import { Webhook } from 'standardwebhooks';
import { readSecret } from '../../endpoints/vault';

export const TRIAL_ENDPOINT_ID = 'ep_self_check';
export const TRIAL_PATH = '/self-check';
export const VERIFIED = 'The signature is right.';

/** Stands in for a receiver at the app's own web trigger, only while a self-check has a secret stored. It writes nothing. */
export async function receiveTrialEvent(request: Request): Promise<Response | undefined> {
  if (request.method !== 'POST' || new URL(request.url).pathname !== TRIAL_PATH) return undefined;
  const keys = await readSecret({ id: TRIAL_ENDPOINT_ID }, 'signing');
  if (!keys) return undefined;
  try {
    new Webhook(keys.current).verify(await request.text(), Object.fromEntries(request.headers));
    return new Response(VERIFIED);
  } catch {
    return new Response('The signature is wrong.', { status: 401 });
  }
}
