import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { randomId, sha256 } from '../platform/ids';
import { withKvs } from '../platform/kvs';

const ENTITY = 'api-key';
const KEY_SHAPE = /^hlk_[\w-]{43}$/;

export interface ApiKey {
  id: string;
  name: string;
  createdAt: number;
}

export const newApiKeyInput = z.object({ name: z.string().trim().min(1).max(100) });

/** The key itself is returned once and not kept: it is stored under its hash. */
export async function createApiKey({ name }: z.output<typeof newApiKeyInput>): Promise<ApiKey & { key: string }> {
  const key = `hlk_${randomBytes(32).toString('base64url')}`;
  const record: ApiKey = { id: randomId('key'), name, createdAt: Date.now() };
  await withKvs((store) => store.entity<ApiKey>(ENTITY).set(sha256(key), record));
  return { ...record, key };
}

export async function findApiKey(key: string): Promise<ApiKey | undefined> {
  return KEY_SHAPE.test(key) ? withKvs((store) => store.entity<ApiKey>(ENTITY).get(sha256(key))) : undefined;
}
