import type { EndpointChangeInput, HeadersChangeInput } from '../endpoints/endpoint-input';
import { HEADER_LIMITS, withoutHeaders } from '../endpoints/headers';
import { changeHeaders, updateEndpoint } from '../endpoints/manage';
import { readSecret } from '../endpoints/vault';
import type { Endpoint } from '../model/endpoint';
import { logFault } from '../platform/log';
import { invalidFields } from '../platform/refusal';
import { type Change, PartlyDone } from './audited';
import { changedNames } from './changed-names';
import { auditName } from './endpoint-lookup';

/** Settings and headers are written one after the other, so whatever can be refused is refused before either. */
export async function saveEndpoint(
  before: Endpoint,
  settings: EndpointChangeInput,
  headers: HeadersChangeInput,
): Promise<Change<null>> {
  if (!changesHeaders(before, headers)) return describe(before, await updateEndpoint(before, settings));
  await requireRoom(before, headers);
  const updated = await updateEndpoint(before, settings);
  try {
    return describe(before, await changeHeaders(updated, headers, true));
  } catch (error) {
    logFault("saving an endpoint's headers", error);
    throw new PartlyDone(
      'The other settings are saved, but the headers may not be. Try again.',
      describe(before, updated),
    );
  }
}

function changesHeaders(endpoint: Endpoint, { headers, deleteHeaders, sensitive }: HeadersChangeInput): boolean {
  return Boolean(deleteHeaders?.length || sensitive?.length || changedNames(endpoint.headers, headers).length);
}

async function requireRoom(endpoint: Endpoint, { headers, deleteHeaders }: HeadersChangeInput): Promise<void> {
  const secret = endpoint.sensitiveHeaders.length > 0 ? await readSecret(endpoint.id, 'headers') : {};
  const kept = withoutHeaders({ ...endpoint.headers, ...secret }, [...Object.keys(headers), ...(deleteHeaders ?? [])]);
  const all = { ...kept, ...headers };
  const { count, totalLength } = HEADER_LIMITS;
  if (Object.keys(all).length <= count && JSON.stringify(all).length <= totalLength) return;
  const message = `An endpoint may have ${count} headers, of ${totalLength} characters in all.`;
  throw invalidFields({ path: ['headers'], message });
}

/** Settings go by name only: a value may be a URL with a credential in it. */
function describe(before: Endpoint, after: Endpoint): Change<null> {
  const { version, updatedAt, health, gateUntil, ...settings } = after;
  return {
    action: 'Changed an endpoint',
    target: [auditName(after), changedNames(before, settings).join(', ')].filter(Boolean).join(': '),
  };
}
