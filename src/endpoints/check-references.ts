import type { EndpointOptions } from '../model/endpoint';
import { validateJql } from '../platform/jql';
import { invalidFields } from '../platform/refusal';
import { selectTransforms } from '../store/transforms';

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
