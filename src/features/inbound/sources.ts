import { z } from 'zod';
import { GRACE_SECONDS, newSecret, rotated, type rotationInput, secretInput } from '../../endpoints/signing-secret';
import { randomId } from '../../platform/ids';
import { isActiveUser } from '../../platform/jira-users';
import { invalidFields, Refusal } from '../../platform/refusal';
import { deleteUsage } from '../../store/api-usage';
import {
  addSource,
  eraseSource,
  IDENTIFIER,
  listSources,
  readSource,
  readSourceKeys,
  writeSource,
  writeSourceKeys,
} from './source-store';
import { deleteRules, selectRules } from './sql/rules';
import type { Source } from './types';

const MAX_SOURCES = 100;
/** Each request uses Jira's quota and about fifteen SQL statements. */
const REQUESTS_PER_MINUTE = { usual: 100, most: 300 };

export const sourceChangesInput = z
  .strictObject({
    name: z.string().trim().min(1).max(100),
    enabled: z.boolean(),
    defaultRuleId: z.string().max(64).nullable(),
    defaultUserId: z.string().trim().max(128).nullable(),
    requestsPerMinute: z.int().min(1).max(REQUESTS_PER_MINUTE.most),
  })
  .partial();

export const newSourceInput = sourceChangesInput.omit({ defaultRuleId: true }).extend({
  identifier: z
    .string()
    .trim()
    .regex(IDENTIFIER, 'Use 1 to 64 lower-case letters, digits, "-" or "_", starting with a letter or digit.'),
  /** For a sender that issues its own. */
  secret: secretInput.nullish(),
});

export function pathOf({ identifier }: Source): string {
  return `/webhooks/actions/${identifier}`;
}

export async function getSource(identifier: string): Promise<Source> {
  const source = await readSource(identifier);
  if (!source) throw new Refusal('not_found', 'There is no such source.');
  return source;
}

/** The secret is returned here and by a rotation, and never again. */
export async function createSource(input: z.output<typeof newSourceInput>): Promise<Source & { secret: string }> {
  const { identifier, name = identifier, enabled = true, defaultUserId = null } = input;
  await checkDefaultUser(defaultUserId);
  if ((await listSources()).length >= MAX_SOURCES)
    throw new Refusal('conflict', `A site may have at most ${MAX_SOURCES} sources.`);
  const source: Source = {
    ...{ id: randomId('src'), identifier, name, enabled, defaultUserId, defaultRuleId: null },
    requestsPerMinute: input.requestsPerMinute ?? REQUESTS_PER_MINUTE.usual,
    createdAt: Date.now(),
    updatedAt: Date.now(),
  };
  if (!(await addSource(source))) {
    const message = `There is already a source "${identifier}".`;
    throw new Refusal('conflict', message, [{ path: ['identifier'], message }]);
  }
  return { ...source, secret: await rotateSourceSecret(source, { key: input.secret }) };
}

export async function updateSource(source: Source, changes: z.output<typeof sourceChangesInput>): Promise<Source> {
  const { defaultRuleId, defaultUserId } = changes;
  if (defaultUserId !== source.defaultUserId) await checkDefaultUser(defaultUserId);
  if (defaultRuleId != null && !(await selectRules(source.id)).some(({ id }) => id === defaultRuleId))
    throw invalidFields({ path: ['defaultRuleId'], message: 'This source has no such rule.' });
  const updated = { ...source, ...changes, updatedAt: Date.now() };
  await writeSource(updated);
  return updated;
}

async function checkDefaultUser(accountId: string | null | undefined): Promise<void> {
  if (accountId != null && !(await isActiveUser(accountId)))
    throw invalidFields({ path: ['defaultUserId'], message: 'This is not the account id of an active Jira user.' });
}

/** Its actions stay in the list, and those already accepted still run. */
export async function deleteSource(source: Source): Promise<void> {
  await deleteRules(source.id);
  await deleteUsage(source.id);
  await eraseSource(source);
}

/** Gives the new secret. The old one is accepted beside it until the grace period ends. */
export async function rotateSourceSecret(source: Source, rotation: z.output<typeof rotationInput>): Promise<string> {
  const next = rotation.key ?? newSecret();
  const graceSeconds = rotation.gracePeriodSeconds ?? GRACE_SECONDS.usual;
  await writeSourceKeys(source, rotated(await readSourceKeys(source), next, graceSeconds, Date.now()));
  return next;
}
