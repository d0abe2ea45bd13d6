// Which of an endpoint's options a limited key may set.
import type { OptionsInput } from '../endpoints/options-input';
import { Refusal } from '../platform/refusal';
import { selectEndpointsUsing } from '../store/transforms';
import type { ApiKey } from './keys';

/**
 * Named transforms belong to the site, and can hold another application's constants. An application has been given
 * those that its endpoints use. The answer is the same whether or not another of that name exists.
 */
export async function authoriseOptions({ appId }: ApiKey, options: OptionsInput | null | undefined): Promise<void> {
  if (!appId || !options?.namedTransform) return;
  if ((await selectEndpointsUsing(options.namedTransform)).some((endpoint) => endpoint.appId === appId)) return;
  throw new Refusal(
    'forbidden',
    "This key can use only the named transforms that an admin has set on one of its application's endpoints.",
  );
}
