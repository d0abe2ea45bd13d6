// Which key may do what. Neither `authenticate` nor `authorise` costs any SQL.

import { findAppId, noSuchApplication } from '../endpoints/applications';
import { getEndpoint } from '../endpoints/manage';
import type { Endpoint } from '../model/endpoint';
import { Refusal } from '../platform/refusal';
import { isoTime } from '../platform/time';
import { selectEndpoint } from '../store/endpoints';
import { type ApiKey, findApiKey, type Scope } from './keys';
import { allowsChange, takesEndpointLinks } from './portal-capabilities';
import { findPortalToken } from './portal-tokens';
import { type Route, scopeOf, takesEndpointKeys } from './route';
import { billTo, refuseIfShutOut } from './spend-request';

export const bearerOf = (headers: Headers): string | undefined =>
  /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1];

/** The one place where a bearer token becomes a set of permissions. All that follows looks only at what it gives. */
export async function authenticate(headers: Headers): Promise<ApiKey> {
  const token = bearerOf(headers);
  if (token) {
    refuseIfShutOut(`token ${token}`);
    billTo(`token ${token}`);
  }
  const key = token && ((await findApiKey(token)) ?? (await findPortalToken(token)));
  if (!key) throw new Refusal('unauthorized', 'Send a valid API key as "Authorization: Bearer <key>".');
  if (key.expiresAt !== null && key.expiresAt <= Date.now())
    throw new Refusal('unauthorized', `This API key expired at ${isoTime(key.expiresAt)}.`);
  return key;
}

const beyondLimit = ({ endpointId }: ApiKey): Refusal =>
  new Refusal(
    'forbidden',
    endpointId
      ? "This key can only inspect and replay its own endpoint's deliveries."
      : 'This key is limited to one application.',
  );

export function requireScope(key: ApiKey, scope: Scope): void {
  if (!key.scopes.includes(scope)) throw new Refusal('forbidden', `This key lacks the scope ${scope}.`);
}

export function authorise(key: ApiKey, route: Route): void {
  const scope = scopeOf(route);
  if (scope !== 'either') requireScope(key, `webhooks:${scope}`);
  if (key.capabilities && scope === 'write' && !allowsChange(key.capabilities, route.method, route.path))
    throw new Refusal('forbidden', 'This portal link does not allow that.');
  const takesKeys = takesEndpointKeys(route);
  const isForEndpoint = key.capabilities ? takesEndpointLinks(route.path, takesKeys) : takesKeys;
  if ((key.appId && route.reach === 'site') || (key.endpointId && !isForEndpoint)) throw beyondLimit(key);
}

/** Nothing if there is none. A limited key gets one answer for every other application, whether it exists or not. */
export async function findAppIdFor(key: ApiKey, idOrUid: string): Promise<string | undefined> {
  const appId = await findAppId(idOrUid);
  if (key.appId && key.appId !== (appId ?? idOrUid)) throw beyondLimit(key);
  return appId;
}

export async function appIdFor(key: ApiKey, idOrUid: string): Promise<string> {
  const appId = await findAppIdFor(key, idOrUid);
  if (!appId) throw noSuchApplication();
  return appId;
}

export async function endpointFor(key: ApiKey, appId: string, idOrUid = ''): Promise<Endpoint> {
  if (!key.endpointId || key.endpointId === idOrUid) return getEndpoint(appId, idOrUid);
  const endpoint = await selectEndpoint(appId, idOrUid);
  if (endpoint?.id !== key.endpointId) throw beyondLimit(key);
  return endpoint;
}
