import { z } from 'zod';
import { ERRNO, hasErrno } from '../../platform/forge-errors';
import { Refusal, Taken } from '../../platform/refusal';
import { type Limit, whileDeleting, withinLimit } from '../../store/claims';
import type { NamedTransform } from '../../store/schema/transforms';
import {
  countTransforms,
  deleteTransformRow,
  insertTransform,
  selectEndpointsUsing,
  selectTransforms,
  updateTransformRow,
} from '../../store/transforms';
import { expressionInput, transformNameInput } from '../../transform/expression-input';

export const MAX_TRANSFORMS = 200;
const LIMIT: Limit = {
  name: 'transforms',
  most: MAX_TRANSFORMS,
  count: countTransforms,
  message: `A site may have at most ${MAX_TRANSFORMS} named transforms.`,
};
const USERS_NAMED = 5;

/** A field that is left out stays as it is. The name cannot change, since endpoints refer to it. */
export const transformChangeInput = z.object({
  expression: expressionInput.optional(),
  description: z.string().max(1000).optional(),
});

export const newTransformInput = transformChangeInput.extend({ name: transformNameInput, expression: expressionInput });

export async function getTransform(name: string): Promise<NamedTransform> {
  const [transform] = await selectTransforms([name]);
  if (!transform) throw new Refusal('not_found', 'There is no such transform.');
  return transform;
}

export async function createTransform({
  name,
  expression,
  description = '',
}: z.output<typeof newTransformInput>): Promise<NamedTransform> {
  const now = Date.now();
  const transform = { name, description, expression, createdAt: now, updatedAt: now };
  await withinLimit(LIMIT, () =>
    insertTransform(transform).catch((error) => {
      throw hasErrno(error, ERRNO.duplicateKey) ? new Taken('Another transform has this name.') : error;
    }),
  );
  return transform;
}

/** Applies to every delivery whose body is not fixed yet. */
export async function updateTransform(
  name: string,
  { expression, description }: z.output<typeof transformChangeInput>,
): Promise<NamedTransform> {
  const before = await getTransform(name);
  const updatedAt = Date.now();
  await updateTransformRow(name, { expression, description, updatedAt });
  return {
    ...before,
    expression: expression ?? before.expression,
    description: description ?? before.description,
    updatedAt,
  };
}

export async function deleteTransform(name: string): Promise<void> {
  await getTransform(name);
  await whileDeleting(`transform:${name}`, () => deleteIfUnused(name));
}

async function deleteIfUnused(name: string): Promise<void> {
  const users = (await selectEndpointsUsing(name)).map(({ uid, id }) => uid ?? id);
  if (users.length > 0) {
    const more = users.length > USERS_NAMED ? ` and ${users.length - USERS_NAMED} more` : '';
    throw new Refusal(
      'conflict',
      `The transform is in use by ${users.slice(0, USERS_NAMED).join(', ')}${more}. Change those endpoints first.`,
    );
  }
  await deleteTransformRow(name);
}
