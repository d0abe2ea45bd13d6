import type { EndpointState } from '../model/endpoint';
import { DEFAULT_OPTIONS, type Endpoint, type EndpointSettings, HEALTHY } from '../model/endpoint';
import { JIRA_APP_ID } from '../model/message';
import { shortToken } from '../platform/ids';
import { withLock } from '../platform/lock';
import { wakeWorker } from '../platform/queue';
import { Refusal } from '../platform/refusal';
import { type Limit, whileUsing, withinLimit } from '../store/claims';
import { countEndpoints, type EndpointChange, selectEndpoint } from '../store/endpoints';
import { checkAutomation, checkReferences } from './check-references';
import { commitEdit, commitNewEndpoint, type Edit, uidTaken } from './commit-edit';
import type { EndpointChangeInput, HeadersChangeInput, NewEndpointInput } from './endpoint-input';
import type { Watcher } from './finish-edit';
import { headersAfter } from './header-changes';
import { optionSecretsAfter } from './option-secrets';
import { withOptions } from './options-input';
import { projectIdsFor } from './project-filter';
import { changesAccess } from './retry-now';
import { chooseKey } from './signing-key';

/** Across all applications: a worker reads them in one statement. */
export const MAX_ENDPOINTS = 1000;
/** Beyond those, so that no other application can leave the site's own events without room. */
const KEPT_FOR_JIRA = 100;
const EDIT_TRIES = 5;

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

function endpointLimit(appId: string): Limit {
  return {
    name: 'endpoints',
    most: MAX_ENDPOINTS + (appId === JIRA_APP_ID ? KEPT_FOR_JIRA : 0),
    count: countEndpoints,
    message: `A site may have at most ${MAX_ENDPOINTS} endpoints, and ${KEPT_FOR_JIRA} more in the application jira.`,
  };
}

/** The shared transform that the input names is not deleted meanwhile. */
function keepingTransform<Result>({ options }: EndpointChangeInput, save: () => Promise<Result>): Promise<Result> {
  return options?.namedTransform ? whileUsing(`transform:${options.namedTransform}`, save) : save();
}

export function createEndpoint(watchers: Watcher[], appId: string, input: NewEndpointInput): Promise<Endpoint> {
  return keepingTransform(input, () => checkAndCreate(watchers, appId, input));
}

async function checkAndCreate(watchers: Watcher[], appId: string, input: NewEndpointInput): Promise<Endpoint> {
  const blank = { id: `ep_${shortToken()}`, ...BLANK_SETTINGS };
  const headers = await headersAfter(blank, { headers: input.headers ?? {} }, false);
  // The unique key does not see a uid that is another endpoint's id.
  if (input.uid?.startsWith('ep_') && (await selectEndpoint(appId, input.uid))) throw uidTaken();
  const settings = { ...withChanges(blank, input), ...headers.settings };
  checkAutomation(appId, input.options?.automation);
  const signingKey = chooseKey({ ...input, key: input.secret }, settings.options);
  settings.jqlPlan = await checkReferences(appId, blank, settings);
  settings.projectIds = await projectIdsFor({ appId, ...settings });
  const secrets = { ...headers.secrets, ...(await optionSecretsAfter(blank, settings.options, input.options)) };
  const now = Date.now();
  const state = { ...FIRST_STATE, ...(input.disabled ? DISABLED_BY_ADMIN : {}), createdAt: now, updatedAt: now };
  const row = { ...state, id: blank.id, appId, uid: input.uid ?? null, settings, version: 1 };
  return withinLimit(endpointLimit(appId), () => commitNewEndpoint(row, signingKey, secrets, watchers));
}

/** An endpoint with these settings, to try them on events. It is not stored. */
export function unsavedEndpoint(appId: string, input: EndpointChangeInput): Endpoint {
  const state = { ...FIRST_STATE, version: 0 };
  return { ...withChanges(BLANK_SETTINGS, input), ...state, id: '', appId, uid: null, createdAt: 0, updatedAt: 0 };
}

const FIRST_STATE = { status: 'active', statusReason: null, health: null, nextRequestAt: 0 } as const;
const DISABLED_BY_ADMIN: EndpointChange = { status: 'disabled', statusReason: 'An admin disabled it.' };
const FRESH_START: EndpointChange = { health: { ...HEALTHY, isUntested: true }, nextRequestAt: 0 };

export function wasDisabledByHookline({ status, statusReason, health }: EndpointState): boolean {
  return status === 'disabled' && statusReason !== DISABLED_BY_ADMIN.statusReason && Boolean(health?.failures);
}

/** Changes to secrets take turns, so that none finds one erased as it reads it. `work` gets the endpoint as it is by then. */
export function withSecretsLocked<Result>(
  { appId, id }: Endpoint,
  work: (current: Endpoint) => Promise<Result>,
): Promise<Result> {
  return withLock(`endpoint:${id}`, async () => work(await getEndpoint(appId, id)));
}

/** `headers` changes those that it names, in the same write. */
export async function updateEndpoint(
  watchers: Watcher[],
  endpoint: Endpoint,
  input: EndpointChangeInput,
  headers?: HeadersChangeInput,
): Promise<Endpoint> {
  const update = (read: Endpoint): Promise<Endpoint> =>
    keepingTransform(input, () => editEndpoint(read, (current) => editOf(current, input, headers), watchers));
  const { options } = input;
  const namesSecrets =
    headers || options === null || options?.auth !== undefined || options?.bodySignature !== undefined;
  const updated = await (namesSecrets ? withSecretsLocked(endpoint, update) : update(endpoint));
  // What is waiting may now be due sooner, or not at all.
  await wakeWorker();
  return updated;
}

async function editOf(current: Endpoint, input: EndpointChangeInput, headersInput?: HeadersChangeInput): Promise<Edit> {
  checkAutomation(current.appId, input.options?.automation);
  const settings = withChanges(current, input);
  settings.jqlPlan = await checkReferences(current.appId, current, settings);
  if (input.options?.projects) settings.projectIds = await projectIdsFor({ ...current, ...settings });
  if (input.uid && input.uid !== current.uid && (await selectEndpoint(current.appId, input.uid))) throw uidTaken();
  const headers = headersInput && (await headersAfter(current, headersInput, true));
  Object.assign(settings, headers?.settings);
  return {
    settings,
    secrets: { ...headers?.secrets, ...(await optionSecretsAfter(current, settings.options, input.options)) },
    retries: changesAccess(current, { ...current, ...settings }, input, headersInput),
    ...(input.uid === undefined ? {} : { uid: input.uid }),
    ...(input.url !== undefined && input.url !== current.url ? FRESH_START : {}),
    ...(input.disabled === true && current.status !== 'disabled' ? DISABLED_BY_ADMIN : {}),
    ...(input.disabled === false && current.status === 'disabled'
      ? { status: 'active', statusReason: null, ...FRESH_START }
      : {}),
  };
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

export function changeHeaders(endpoint: Endpoint, input: HeadersChangeInput, keepOthers: boolean): Promise<Endpoint> {
  return withSecretsLocked(endpoint, (locked) =>
    editEndpoint(locked, async (current) => {
      const { settings, secrets } = await headersAfter(current, input, keepOthers);
      const retries = changesAccess(current, { ...current, ...settings }, {}, input);
      return { settings: { ...withChanges(current, {}), ...settings }, secrets, retries };
    }),
  );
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
}

/** Works the edit out again if someone else changed the endpoint meanwhile. */
export async function editEndpoint(
  endpoint: Endpoint,
  editOf: (current: Endpoint) => Edit | Promise<Edit>,
  watchers: Watcher[] = [],
): Promise<Endpoint> {
  let current = endpoint;
  for (let tries = 0; tries < EDIT_TRIES; tries++) {
    const updated = await commitEdit(current, await editOf(current), watchers);
    if (updated) return updated;
    current = await getEndpoint(endpoint.appId, endpoint.id);
  }
  throw new Refusal('conflict', 'The endpoint is being changed by someone else. Try again.');
}

export function withChanges(current: EndpointSettings, input: EndpointChangeInput): EndpointSettings {
  const given = <Value>(value: Value | undefined, otherwise: Value): Value => (value === undefined ? otherwise : value);
  const listOrAll = (list: string[] | null): string[] | null => (list?.length ? list : null);
  const options = withOptions(current.options, input.options);
  return {
    url: input.url ?? current.url,
    description: given(input.description, current.description) ?? '',
    eventTypes: listOrAll(given(input.eventTypes, current.eventTypes)),
    channels: listOrAll(given(input.channels, current.channels)),
    throttleRate: given(input.throttleRate, current.throttleRate) || null,
    metadata: given(input.metadata, current.metadata) ?? {},
    headers: current.headers,
    sensitiveHeaders: current.sensitiveHeaders,
    options,
    projectIds: current.projectIds,
    jqlPlan: options.jql === current.options.jql ? current.jqlPlan : undefined,
    secretRevisions: current.secretRevisions,
  };
}
