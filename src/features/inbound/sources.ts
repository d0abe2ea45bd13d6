import { z } from 'zod';
import { GRACE_SECONDS, newSecret, rotated, rotationInput, secretInput } from '../../endpoints/signing-secret';
import { randomId } from '../../platform/ids';
import { isActiveUser } from '../../platform/jira-users';
import { invalidFields, parseInput, Refusal, Taken } from '../../platform/refusal';
import { type Limit, withinLimit } from '../../store/claims';
import { commitThenFinish } from '../../store/commit';
import { projectKeyInput } from './input';
import { customSenderInput } from './senders/custom';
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
import { selectRules } from './sql/rules';
import { nameOfSource, tidySource, withSourceLocked } from './tidy';
import { SENDER_NAMES, type SenderName, type Source } from './types';

const MAX_SOURCES = 100;
const LIMIT: Limit = {
  name: 'sources',
  most: MAX_SOURCES,
  count: async () => (await listSources()).length,
  message: `A site may have at most ${MAX_SOURCES} sources.`,
};
/** Each request uses Jira's quota and about fifteen SQL statements. */
const REQUESTS_PER_MINUTE = { usual: 100, most: 300 };

const anySecretInput = z
  .string()
  .max(1000)
  .regex(/\S/, 'The secret is blank.')
  .describe('Any text, except with the sender hookline, which needs a whsec_ secret.');

export const sourceRotationInput = rotationInput.extend({ key: anySecretInput.nullish() });

export const sourceChangesInput = z
  .strictObject({
    name: z.string().trim().min(1).max(100),
    enabled: z.boolean(),
    custom: customSenderInput.nullable(),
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
  secret: anySecretInput.nullish(),
  sender: z.enum(SENDER_NAMES).optional().describe('The default is hookline. It cannot be changed.'),
  project: projectKeyInput.nullish().describe("Adds the sender's own rule, which creates issues in this project."),
});

export function pathOf({ identifier }: Source): string {
  return `/webhooks/actions/${identifier}`;
}

export const noSuchSource = (): Refusal => new Refusal('not_found', 'There is no such source.');

export async function getSource(identifier: string): Promise<Source> {
  const source = await readSource(identifier);
  if (!source) throw noSuchSource();
  return source;
}

/** The secret is returned here and by a rotation, and never again. `addRules` runs before the source exists. */
export async function createSource(
  input: z.output<typeof newSourceInput>,
  addRules?: (source: Source) => Promise<unknown>,
): Promise<Source & { secret: string }> {
  const { identifier, name = identifier, enabled = true, defaultUserId = null, sender = 'hookline' } = input;
  const secret = checkedSecret(sender, 'secret', input.secret) ?? newSecret();
  const custom = checkedCustom(sender, input.custom);
  await checkDefaultUser(defaultUserId);
  const source: Source = {
    ...{ id: randomId('src'), identifier, name, sender, custom, enabled, defaultUserId, defaultRuleId: null },
    requestsPerMinute: input.requestsPerMinute ?? REQUESTS_PER_MINUTE.usual,
    createdAt: Date.now(),
    updatedAt: Date.now(),
  };
  await withinLimit(LIMIT, () =>
    commitThenFinish(tidySource, nameOfSource(source), async () => {
      await writeSourceKeys(source, { current: secret, retiring: [] });
      await addRules?.(source);
      if (await addSource(source)) return;
      const message = `There is already a source "${identifier}".`;
      throw new Taken(message, [{ path: ['identifier'], message }]);
    }),
  );
  return { ...source, secret };
}

export async function updateSource(source: Source, changes: z.output<typeof sourceChangesInput>): Promise<Source> {
  const { defaultRuleId, defaultUserId } = changes;
  if (defaultUserId !== source.defaultUserId) await checkDefaultUser(defaultUserId);
  if (defaultRuleId != null && !(await selectRules(source.id)).some(({ id }) => id === defaultRuleId))
    throw invalidFields({ path: ['defaultRuleId'], message: 'This source has no such rule.' });
  const write = (): Promise<Source> =>
    changeSource(source, async (current) => {
      const custom = checkedCustom(current.sender, changes.custom ?? current.custom);
      const updated = { ...current, ...changes, custom, updatedAt: Date.now() };
      await writeSource(updated);
      return updated;
    });
  // The rule may be deleted meanwhile.
  return defaultRuleId ? commitThenFinish(tidySource, nameOfSource(source), write) : write();
}

function changeSource<Result>(source: Source, change: (current: Source) => Promise<Result>): Promise<Result> {
  return withSourceLocked(source, (current) => (current ? change(current) : Promise.reject(noSuchSource())));
}

function checkedSecret(sender: SenderName, name: string, given?: string | null): string | null | undefined {
  if (sender !== 'hookline') return given;
  return parseInput(z.record(z.string(), secretInput.nullish()), { [name]: given })[name];
}

function checkedCustom(sender: SenderName, given?: Source['custom']): Source['custom'] {
  if (sender === 'custom') return given ?? customSenderInput.parse({});
  if (given) throw invalidFields({ path: ['custom'], message: 'These settings are only for the sender custom.' });
  return null;
}

async function checkDefaultUser(accountId: string | null | undefined): Promise<void> {
  if (accountId != null && !(await isActiveUser(accountId)))
    throw invalidFields({ path: ['defaultUserId'], message: 'This is not the account id of an active Jira user.' });
}

/** Its actions stay in the list, and those already accepted still run. */
export async function deleteSource(source: Source): Promise<void> {
  await commitThenFinish(tidySource, nameOfSource(source), () => changeSource(source, eraseSource));
}

/** Gives the new secret. The old one is accepted beside it until the grace period ends. */
export async function rotateSourceSecret(
  source: Source,
  rotation: z.output<typeof sourceRotationInput>,
): Promise<string> {
  const next = checkedSecret(source.sender, 'key', rotation.key) ?? newSecret();
  const graceSeconds = rotation.gracePeriodSeconds ?? GRACE_SECONDS.usual;
  await changeSource(source, async (current) =>
    writeSourceKeys(current, rotated(await readSourceKeys(current), next, graceSeconds, Date.now())),
  );
  return next;
}
