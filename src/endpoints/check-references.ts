import type { EndpointOptions, EndpointSettings } from '../model/endpoint';
import { validateJql } from '../platform/jql';
import { invalidFields } from '../platform/refusal';
import { selectTransforms } from '../store/transforms';
import { BATCH_HAS_NO_VALUES, hasVariables, variableProblem } from './url-variables';

/** Checks what the options refer to elsewhere. What did not change is not checked, so it cannot block another edit. */
export async function checkReferences(
  before: EndpointOptions,
  { namedTransform, jql }: EndpointOptions,
): Promise<void> {
  if (namedTransform && namedTransform !== before.namedTransform) {
    const [found] = await selectTransforms([namedTransform]);
    if (!found)
      throw invalidFields({ path: ['options', 'namedTransform'], message: `No transform is named ${namedTransform}.` });
  }
  if (jql && jql !== before.jql) await validateJql(jql, ['options', 'jql']);
}

/** Likewise for the variables of the URL. */
export function checkUrlVariables(before: EndpointSettings, { url, options }: EndpointSettings): void {
  const message = url !== before.url && variableProblem(url);
  if (message) throw invalidFields({ path: ['url'], message });
  if (options.batch && hasVariables(url) && (url !== before.url || !before.options.batch))
    throw invalidFields({ path: ['url'], message: BATCH_HAS_NO_VALUES });
}
