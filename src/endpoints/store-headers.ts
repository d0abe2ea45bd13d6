import type { Endpoint } from '../model/endpoint';
import { invalidFields } from '../platform/refusal';
import type { HeadersChangeInput } from './endpoint-input';
import { HEADER_LIMITS, isSensitiveHeader, withoutHeaders } from './headers';
import { readSecret, writeSecret } from './vault';

type HeaderSettings = Pick<Endpoint, 'headers' | 'sensitiveHeaders'>;
type HeaderOwner = HeaderSettings & Pick<Endpoint, 'id'>;

/** Every header that the endpoint would have, with its value. Refuses too many. */
export async function headersAfter(
  { id, headers, sensitiveHeaders }: HeaderOwner,
  input: HeadersChangeInput,
  keepOthers: boolean,
): Promise<Record<string, string>> {
  const secrets = keepOthers && sensitiveHeaders.length > 0 ? await readSecret(id, 'headers') : undefined;
  const replaced = [...Object.keys(input.headers), ...(input.deleteHeaders ?? [])];
  const all = { ...(keepOthers ? withoutHeaders({ ...headers, ...secrets }, replaced) : {}), ...input.headers };
  const { count, totalLength } = HEADER_LIMITS;
  if (Object.keys(all).length <= count && JSON.stringify(all).length <= totalLength) return all;
  const message = `An endpoint may have ${count} headers, of ${totalLength} characters in all.`;
  throw invalidFields({ path: ['headers'], message });
}

/** Puts the sensitive values in KVS and gives what is left for SQL. */
export async function storeHeaders(
  current: HeaderOwner,
  input: HeadersChangeInput,
  keepOthers: boolean,
): Promise<HeaderSettings> {
  const all = await headersAfter(current, input, keepOthers);
  const lookSensitive = Object.entries(all).flatMap(([name, value]) => (isSensitiveHeader(name, value) ? [name] : []));
  const headers = withoutHeaders(all, [...current.sensitiveHeaders, ...lookSensitive, ...(input.sensitive ?? [])]);
  const secrets = withoutHeaders(all, Object.keys(headers));
  if (current.sensitiveHeaders.length > 0 || Object.keys(secrets).length > 0)
    await writeSecret(current.id, 'headers', secrets);
  return { headers, sensitiveHeaders: Object.keys(secrets) };
}
