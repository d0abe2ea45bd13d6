import type { Endpoint } from '../model/endpoint';
import { Refusal } from '../platform/refusal';
import { clip } from '../platform/text';
import { selectEndpointsById } from '../store/endpoints';

/** The path is left out, because in some services' URLs it is the credential. */
export function endpointName({ description, url }: Pick<Endpoint, 'description' | 'url'>): string {
  return clip(description.trim() || new URL(url).host, 80);
}

/** The page sees every application, so an id is enough. */
export async function endpointById(id: string): Promise<Endpoint> {
  const [endpoint] = await selectEndpointsById([id]);
  if (!endpoint || endpoint.status === 'deleted') throw new Refusal('not_found', 'This endpoint has been deleted.');
  return endpoint;
}

/** With the id, since names repeat and change. */
export function auditName(endpoint: Endpoint): string {
  return `${endpointName(endpoint)} (${endpoint.id})`;
}
