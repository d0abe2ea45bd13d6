import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { resolveAppId } from '../endpoints/applications';
import { getEndpoint } from '../endpoints/manage';
import { JIRA_APP_ID } from '../model/message';
import { KVS_LIMITS } from '../platform/forge-limits';
import { derivedId } from '../platform/ids';
import { withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import { invalidFields, Refusal } from '../platform/refusal';
import { timeInput } from '../platform/time-input';
import { type Limit, withinLimit } from '../store/claims';
import { floodGuard } from './flood-guard';
import type { Capability } from './portal-capabilities';
import { deleteUsage } from './sql';

const ENTITY = 'api-key';
const KEY_SHAPE = /^hlk_[\w-]{43}$/;
const ID_SHAPE = /^key_[0-9a-f]{32}$/;
const MAX_KEYS = 1000;
const LIMIT: Limit = {
  name: 'API keys',
  most: MAX_KEYS,
  count: async () => (await listApiKeys()).length,
  message: `A site may have at most ${MAX_KEYS} API keys. Revoke some first.`,
};
/** Each request reads its key from KVS, whose 4,000 reads a minute the deliveries need too. */
export const REQUESTS_PER_MINUTE = { usual: 1500, most: 3000 };

export const SCOPES = ['webhooks:read', 'webhooks:write'] as const;
export type Scope = (typeof SCOPES)[number];

interface Grant {
  scopes: Scope[];
  expiresAt: number | null;
  /** The one application that the key may use. */
  appId: string | null;
  /** The one endpoint whose deliveries the key may inspect and replay. */
  endpointId: string | null;
  requestsPerMinute: number;
  /** The key's last characters, to tell it by. */
  hint: string;
}

interface StoredKey {
  id: string;
  name: string;
  createdAt: number;
  grant: Grant;
}

/** Only a portal link's token has `capabilities`. */
export type ApiKey = Omit<StoredKey, 'grant'> & Grant & { capabilities?: Capability[] };

export const newApiKeyInput = z.strictObject({
  name: z.string().trim().min(1).max(100),
  scopes: z.array(z.enum(SCOPES)).min(1).optional(),
  expiresAt: timeInput.nullish(),
  /** An id or uid. With an endpoint and no application, the built-in one is meant. */
  appId: z.string().min(1).max(256).nullish(),
  endpointId: z.string().min(1).max(256).nullish(),
  requestsPerMinute: z.int().min(1).max(REQUESTS_PER_MINUTE.most).nullish(),
});

export type NewApiKeyInput = z.output<typeof newApiKeyInput>;

/** A key's id is its hash. Checking and revoking thus need no query, whose results can lag. */
const idOf = (key: string): string => derivedId('key', key);

const flattened = ({ grant, ...record }: StoredKey): ApiKey => ({ ...record, ...grant });

/** The key itself is returned once and not kept. */
export async function createApiKey(input: NewApiKeyInput): Promise<ApiKey & { key: string }> {
  const { name, scopes = SCOPES, expiresAt = null, requestsPerMinute } = input;
  if (expiresAt !== null && expiresAt <= Date.now())
    throw invalidFields({ path: ['expiresAt'], message: 'This time has passed.' });
  const key = `hlk_${randomBytes(32).toString('base64url')}`;
  const record: StoredKey = {
    id: idOf(key),
    name,
    createdAt: Date.now(),
    grant: {
      scopes: SCOPES.filter((scope) => scopes.includes(scope)),
      expiresAt,
      ...(await limitOf(input)),
      requestsPerMinute: requestsPerMinute ?? REQUESTS_PER_MINUTE.usual,
      hint: key.slice(-4),
    },
  };
  await withinLimit(LIMIT, () => withKvs((store) => store.entity<StoredKey>(ENTITY).set(record.id, record)));
  return { ...flattened(record), key };
}

/** Ids, not uids: a uid can pass to something else. */
async function limitOf(input: NewApiKeyInput): Promise<Pick<Grant, 'appId' | 'endpointId'>> {
  if (!input.appId && !input.endpointId) return { appId: null, endpointId: null };
  const appId = await resolveAppId(input.appId ?? JIRA_APP_ID);
  return { appId, endpointId: input.endpointId ? (await getEndpoint(appId, input.endpointId)).id : null };
}

async function readKey(id: string): Promise<ApiKey | undefined> {
  const record = await withKvs((store) => store.entity<StoredKey>(ENTITY).get(id));
  return record && flattened(record);
}

/** Portal tokens count here too. They cannot be listed, so a flood shuts them all out. */
export const findUnlessFlooded = floodGuard(
  async () => (await listApiKeys()).map(({ id }) => id),
  'Too many requests had a wrong API key. If this key is new, try it again.',
);

/** Finds an expired key too. Text that is not shaped like a key costs no platform call. */
export async function findApiKey(key: string): Promise<ApiKey | undefined> {
  if (!KEY_SHAPE.test(key)) return undefined;
  return findUnlessFlooded(idOf(key), () => readKey(idOf(key)));
}

/** Every key, newest first. One made a moment ago may be missing. */
export async function listApiKeys(): Promise<ApiKey[]> {
  const keys: ApiKey[] = [];
  let cursor: string | undefined;
  do {
    const page = await withKvs((store) => {
      const query = store.entity<StoredKey>(ENTITY).query().index('createdAt').limit(KVS_LIMITS.queryPage);
      return (cursor ? query.cursor(cursor) : query).getMany();
    });
    keys.push(...page.results.map(({ value }) => flattened(value)));
    cursor = page.nextCursor;
  } while (cursor);
  return keys.reverse();
}

/** Takes effect at once. Gives the key that was revoked. */
export async function revokeApiKey(id: string): Promise<ApiKey> {
  const key = ID_SHAPE.test(id) ? await readKey(id) : undefined;
  if (!key) throw new Refusal('not_found', 'There is no such API key.');
  await withKvs((store) => store.entity(ENTITY).delete(id));
  // A count that is left is one short row, which nothing reads.
  await deleteUsage(id).catch((error) => logFault("removing a key's count", error));
  return key;
}
