// Sources are kept in KVS, so that a request from a stranger costs no SQL.
import type { SigningKeys } from '../../endpoints/signing-secret';
import { KVS_LIMITS } from '../../platform/forge-limits';
import { isKeyConflict, withKvs } from '../../platform/kvs';
import type { Source, SourceName } from './types';

const ENTITY = 'inbound-source';

export const IDENTIFIER = /^[a-z0-9][a-z0-9_-]{0,63}$/;

interface Stored extends Pick<Source, 'identifier' | 'createdAt'> {
  /** A source of version 0.1.0 names no sender. */
  settings: Omit<Source, 'identifier' | 'createdAt' | 'sender' | 'custom'> & Partial<Source>;
}

const toStored = ({ identifier, createdAt, ...settings }: Source): Stored => ({ identifier, createdAt, settings });
const fromStored = ({ settings, ...rest }: Stored): Source => ({
  sender: 'hookline',
  custom: null,
  ...settings,
  ...rest,
});
const secretKeyOf = ({ id }: SourceName): string => `inbound:${id}:signing`;

export async function readSource(identifier: string): Promise<Source | undefined> {
  if (!IDENTIFIER.test(identifier)) return undefined;
  const stored = await withKvs((store) => store.entity<Stored>(ENTITY).get(identifier));
  return stored && fromStored(stored);
}

/** Oldest first. One made a moment ago may be missing. */
export async function listSources(cursor?: string): Promise<Source[]> {
  const { results, nextCursor } = await withKvs((store) => {
    const query = store.entity<Stored>(ENTITY).query().index('createdAt').limit(KVS_LIMITS.queryPage);
    return (cursor ? query.cursor(cursor) : query).getMany();
  });
  return [...results.map(({ value }) => fromStored(value)), ...(nextCursor ? await listSources(nextCursor) : [])];
}

/** False when the identifier is taken. */
export async function addSource(source: Source): Promise<boolean> {
  try {
    await withKvs((store) =>
      store.entity<Stored>(ENTITY).set(source.identifier, toStored(source), { keyPolicy: 'FAIL_IF_EXISTS' }),
    );
    return true;
  } catch (error) {
    if (isKeyConflict(error)) return false;
    throw error;
  }
}

export async function writeSource(source: Source): Promise<void> {
  await withKvs((store) => store.entity<Stored>(ENTITY).set(source.identifier, toStored(source)));
}

export async function eraseSource({ identifier }: Source): Promise<void> {
  await withKvs((store) => store.entity(ENTITY).delete(identifier));
}

export async function eraseSourceKeys(source: SourceName): Promise<void> {
  await withKvs((store) => store.deleteSecret(secretKeyOf(source)));
}

export function readSourceKeys(source: Source): Promise<SigningKeys | undefined> {
  return withKvs((store) => store.getSecret<SigningKeys>(secretKeyOf(source)));
}

export async function writeSourceKeys(source: Source, keys: SigningKeys): Promise<void> {
  await withKvs((store) => store.setSecret(secretKeyOf(source), keys));
}
