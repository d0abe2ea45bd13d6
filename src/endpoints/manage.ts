import { DEFAULT_OPTIONS, type Endpoint, type EndpointSettings, HEALTHY } from '../model/endpoint';
import { JIRA_APP_ID } from '../model/message';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { shortToken } from '../platform/ids';
import { withLock } from '../platform/lock';
import { wakeWorker } from '../platform/queue';
import { Refusal } from '../platform/refusal';
import {
  countEndpoints,
  type EndpointChange,
  insertEndpoint,
  selectEndpoint,
  updateEndpointRow,
} from '../store/endpoints';
import { checkAutomation, checkReferences, checkUrlVariables } from './check-references';
import type { EndpointChangeInput, HeadersChangeInput, NewEndpointInput } from './endpoint-input';
import { eraseUnusedSecrets, storeOptionSecrets } from './option-secrets';
import { withOptions } from './options-input';
import { projectIdsFor } from './project-filter';
import { changesAccess, retryNow } from './retry-now';
import { chooseKey } from './signing-key';
import { headersAfter, storeHeaders } from './store-headers';
import { eraseSecrets, writeSecret } from './vault';

/** Across all applications: a worker reads them in one statement. */
export const MAX_ENDPOINTS = 1000;
/** Beyond those, so that no other application can leave the site's own events without room. */
const KEPT_FOR_JIRA = 100;
const EDIT_TRIES = 5;
const UID_TAKEN = 'Another endpoint has this uid.';

const BLANK_SETTINGS: EndpointSettings = {
  url: '',
  description: '',
  eventTypes: null,
  channels: null,
  throttleRate: null,
  metadata: {},
  headers: {},
  sensitiveHeaders: [],
  options: DEFAULT_OPTIONS,
};

export async function getEndpoint(appId: string, idOrUid: string): Promise<Endpoint> {
  const endpoint = await selectEndpoint(appId, idOrUid);
  if (!endpoint) throw new Refusal('not_found', 'There is no such endpoint.');
  return endpoint;
}

/** Told of an endpoint once its row is written. A new one has no `before`. */
export type OnSaved = (saved: Endpoint, before?: Endpoint) => Promise<void>;

export async function createEndpoint(onSaved: OnSaved, appId: string, input: NewEndpointInput): Promise<Endpoint> {
  await headersAfter({ id: '', ...BLANK_SETTINGS }, { headers: input.headers ?? {} }, false);
  if ((await countEndpoints()) >= MAX_ENDPOINTS + (appId === JIRA_APP_ID ? KEPT_FOR_JIRA : 0))
    throw new Refusal(
      'conflict',
      `A site may have at most ${MAX_ENDPOINTS} endpoints, and ${KEPT_FOR_JIRA} more in the application jira.`,
    );
  // The unique key does not see a uid that is another endpoint's id.
  if (input.uid?.startsWith('ep_') && (await selectEndpoint(appId, input.uid)))
    throw new Refusal('conflict', UID_TAKEN);
  const id = `ep_${shortToken()}`;
  const settings = withChanges(BLANK_SETTINGS, input);
  checkAutomation(appId, input.options?.automation);
  checkUrlVariables(BLANK_SETTINGS, settings);
  const signingKey = chooseKey({ ...input, key: input.secret }, settings.options);
  await checkReferences(appId, DEFAULT_OPTIONS, settings.options);
  settings.projectIds = await projectIdsFor({ appId, ...settings });
  try {
    // The secrets come first: a worker may use the endpoint as soon as its row exists.
    await storeOptionSecrets(id, DEFAULT_OPTIONS, input.options);
    const headers = await storeHeaders({ id, ...BLANK_SETTINGS }, { headers: input.headers ?? {} }, false);
    await writeSecret(id, 'signing', { current: signingKey, retiring: [] });
    const now = Date.now();
    const created = await insertEndpoint({
      id,
      appId,
      uid: input.uid ?? null,
      status: 'active',
      statusReason: null,
      ...(input.disabled ? DISABLED_BY_ADMIN : {}),
      settings: { ...settings, ...headers },
      version: 1,
      health: null,
      nextRequestAt: 0,
      createdAt: now,
      updatedAt: now,
    });
    await onSaved(created);
    return created;
  } catch (error) {
    if (error instanceof Refusal || hasErrno(error, ERRNO.duplicateKey)) await eraseSecrets(id);
    throw explainTakenUid(error);
  }
}

/** An endpoint with these settings, to try them on events. It is not stored. */
export function unsavedEndpoint(appId: string, input: EndpointChangeInput): Endpoint {
  const state = { status: 'active', statusReason: null, version: 0, health: null, nextRequestAt: 0 } as const;
  return { ...withChanges(BLANK_SETTINGS, input), ...state, id: '', appId, uid: null, createdAt: 0, updatedAt: 0 };
}

const DISABLED_BY_ADMIN: EndpointChange = { status: 'disabled', statusReason: 'An admin disabled it.' };
const FRESH_START: EndpointChange = { health: { ...HEALTHY, isUntested: true }, nextRequestAt: 0 };

export function wasDisabledByHookline({ status, statusReason, health }: Endpoint): boolean {
  return status === 'disabled' && statusReason !== DISABLED_BY_ADMIN.statusReason && Boolean(health?.failures);
}

/** For a change that writes secrets, which the row's version does not guard. `work` gets the endpoint as it is by then. */
export function withSecretsLocked<Result>(
  { appId, id }: Endpoint,
  work: (current: Endpoint) => Promise<Result>,
): Promise<Result> {
  return withLock(`endpoint:${id}`, async () => work(await getEndpoint(appId, id)));
}

/** `headers` changes those that it names, in the same write. */
export function updateEndpoint(
  onSaved: OnSaved,
  endpoint: Endpoint,
  input: EndpointChangeInput,
  headers?: HeadersChangeInput,
): Promise<Endpoint> {
  const { options } = input;
  const update = (current: Endpoint): Promise<Endpoint> => applyChange(onSaved, current, input, headers);
  const mayWriteSecrets =
    headers || options === null || options?.auth !== undefined || options?.bodySignature !== undefined;
  return mayWriteSecrets ? withSecretsLocked(endpoint, update) : update(endpoint);
}

async function applyChange(
  onSaved: OnSaved,
  endpoint: Endpoint,
  input: EndpointChangeInput,
  headers?: HeadersChangeInput,
): Promise<Endpoint> {
  checkAutomation(endpoint.appId, input.options?.automation);
  const settings = withChanges(endpoint, input);
  checkUrlVariables(endpoint, settings);
  await checkReferences(endpoint.appId, endpoint.options, settings.options);
  const pairs = input.options?.projects && { projectIds: await projectIdsFor({ ...endpoint, ...settings }) };
  // Asked beforehand, so that an edit that is refused has not already replaced a secret.
  if (input.uid && input.uid !== endpoint.uid && (await selectEndpoint(endpoint.appId, input.uid)))
    throw new Refusal('conflict', UID_TAKEN);
  if (headers) await headersAfter(endpoint, headers, true);
  await storeOptionSecrets(endpoint.id, endpoint.options, input.options);
  const updated = await editEndpoint(endpoint, async (current) => ({
    settings: {
      ...withChanges(current, input),
      ...pairs,
      ...(headers && (await storeHeaders(current, headers, true))),
    },
    ...(input.uid === undefined ? {} : { uid: input.uid }),
    ...(input.url !== undefined && input.url !== current.url ? FRESH_START : {}),
    ...(input.disabled === true && current.status !== 'disabled' ? DISABLED_BY_ADMIN : {}),
    ...(input.disabled === false && current.status === 'disabled'
      ? { status: 'active', statusReason: null, ...FRESH_START }
      : {}),
  }));
  await onSaved(updated, endpoint);
  if (changesAccess(endpoint, updated, input, headers)) await retryNow(updated);
  // What is waiting may now be due sooner, or not at all.
  await wakeWorker();
  await eraseUnusedSecrets(endpoint.id, endpoint.options, updated.options);
  return updated;
}

/** A paused endpoint keeps its deliveries waiting; a disabled one marks them failed. */
export async function setPaused(endpoint: Endpoint, paused: boolean): Promise<Endpoint> {
  const updated = await editEndpoint(endpoint, ({ status }) => {
    if (status === 'disabled') throw new Refusal('conflict', 'The endpoint is disabled. Enable it first.');
    return paused ? { status: 'paused' } : { status: 'active', nextRequestAt: 0 };
  });
  if (!paused) await wakeWorker();
  return updated;
}

export async function changeHeaders(
  endpoint: Endpoint,
  input: HeadersChangeInput,
  keepOthers: boolean,
): Promise<Endpoint> {
  const updated = await withSecretsLocked(endpoint, (locked) =>
    editEndpoint(locked, async (current) => ({
      settings: { ...withChanges(current, {}), ...(await storeHeaders(current, input, keepOthers)) },
    })),
  );
  if (changesAccess(endpoint, updated, {}, input)) {
    await retryNow(updated);
    await wakeWorker();
  }
  return updated;
}

/** The row stays, since the log refers to it. A worker cancels what was waiting. */
export async function deleteEndpoint(endpoint: Endpoint): Promise<void> {
  await editEndpoint(endpoint, (current) => ({
    status: 'deleted',
    uid: null,
    // Personal data is looked for only in the endpoints that exist.
    settings: withChanges(current, { options: { ignoreActors: null } }),
  }));
  await wakeWorker();
  await eraseSecrets(endpoint.id);
}

/** Works the change out again if someone else edited the endpoint meanwhile. */
export async function editEndpoint(
  endpoint: Endpoint,
  changeOf: (current: Endpoint) => EndpointChange | Promise<EndpointChange>,
): Promise<Endpoint> {
  let current = endpoint;
  for (let tries = 0; tries < EDIT_TRIES; tries++) {
    const updated = await updateEndpointRow(current, await changeOf(current)).catch((error) =>
      Promise.reject(explainTakenUid(error)),
    );
    if (updated) return updated;
    current = await getEndpoint(endpoint.appId, endpoint.id);
  }
  throw new Refusal('conflict', 'The endpoint is being changed by someone else. Try again.');
}

function explainTakenUid(error: unknown): unknown {
  return hasErrno(error, ERRNO.duplicateKey) ? new Refusal('conflict', UID_TAKEN) : error;
}

export function withChanges(current: EndpointSettings, input: EndpointChangeInput): EndpointSettings {
  const given = <Value>(value: Value | undefined, otherwise: Value): Value => (value === undefined ? otherwise : value);
  const listOrAll = (list: string[] | null): string[] | null => (list?.length ? list : null);
  return {
    url: input.url ?? current.url,
    description: given(input.description, current.description) ?? '',
    eventTypes: listOrAll(given(input.eventTypes, current.eventTypes)),
    channels: listOrAll(given(input.channels, current.channels)),
    throttleRate: given(input.throttleRate, current.throttleRate) || null,
    metadata: given(input.metadata, current.metadata) ?? {},
    headers: current.headers,
    sensitiveHeaders: current.sensitiveHeaders,
    options: withOptions(current.options, input.options),
    projectIds: current.projectIds,
  };
}
