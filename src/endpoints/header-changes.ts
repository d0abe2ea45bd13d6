import type { Endpoint } from '../model/endpoint';
import { invalidFields } from '../platform/refusal';
import type { HeadersChangeInput } from './endpoint-input';
import { HEADER_LIMITS, isSensitiveHeader, withoutHeaders } from './headers';
import { readSecret, type SecretChanges, type SecretOwner } from './vault';

type HeaderSettings = Pick<Endpoint, 'headers' | 'sensitiveHeaders'>;

/** The headers that the endpoint would have, parted into what SQL may hold and what is secret. Refuses too many. */
export async function headersAfter(
  current: HeaderSettings & SecretOwner,
  input: HeadersChangeInput,
  keepOthers: boolean,
): Promise<{ settings: HeaderSettings; secrets: SecretChanges }> {
  const hadSecrets = current.sensitiveHeaders.length > 0;
  const stored = keepOthers && hadSecrets ? await readSecret(current, 'headers') : undefined;
  const replaced = [...Object.keys(input.headers), ...(input.deleteHeaders ?? [])];
  const all = { ...(keepOthers ? withoutHeaders({ ...current.headers, ...stored }, replaced) : {}), ...input.headers };
  checkSize(all);
  const lookSensitive = Object.entries(all).flatMap(([name, value]) => (isSensitiveHeader(name, value) ? [name] : []));
  const headers = withoutHeaders(all, [...current.sensitiveHeaders, ...lookSensitive, ...(input.sensitive ?? [])]);
  const secret = withoutHeaders(all, Object.keys(headers));
  const settings = { headers, sensitiveHeaders: Object.keys(secret) };
  if (settings.sensitiveHeaders.length > 0) return { settings, secrets: { headers: secret } };
  return { settings, secrets: hadSecrets ? { headers: null } : {} };
}

function checkSize(headers: Record<string, string>): void {
  const { count, totalLength } = HEADER_LIMITS;
  if (Object.keys(headers).length <= count && JSON.stringify(headers).length <= totalLength) return;
  const message = `An endpoint may have ${count} headers, of ${totalLength} characters in all.`;
  throw invalidFields({ path: ['headers'], message });
}
