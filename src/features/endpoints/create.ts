import { getApplication } from '../../endpoints/applications';
import type { NewEndpointInput } from '../../endpoints/endpoint-input';
import type { Endpoint } from '../../model/endpoint';
import { createEndpoint } from '../save-endpoint';

/** Without a `throttleRate` of its own, it gets its application's. 0 asks for none. */
export async function createUnder(appId: string, input: NewEndpointInput): Promise<Endpoint> {
  const throttleRate = input.throttleRate ?? (await getApplication(appId)).throttleRate;
  return createEndpoint(appId, { ...input, throttleRate });
}
