// A source, its secret and its rules are stored apart. This brings them into line after one of them has changed.
import { deleteUsage } from '../../api/sql';
import { withLock } from '../../platform/lock';
import { finisher } from '../../store/commit';
import { eraseRefusals } from './refusals';
import { eraseSourceKeys, readSource, writeSource } from './source-store';
import { deleteRules, selectRules } from './sql/rules';
import type { Source, SourceName } from './types';

export const nameOfSource = ({ id, identifier }: Source): SourceName => ({ id, identifier });

/** Nothing when it has been deleted, even if a new source has its identifier. */
async function readAgain({ id, identifier }: SourceName): Promise<Source | undefined> {
  const source = await readSource(identifier);
  return source?.id === id ? source : undefined;
}

/** A source is written whole, so changes to one take turns. `work` gets it as it is by then. */
export function withSourceLocked<Result>(
  source: SourceName,
  work: (current: Source | undefined) => Promise<Result>,
): Promise<Result> {
  return withLock(`source:${source.identifier}`, async () => work(await readAgain(source)));
}

export const tidySource = finisher('inbound.tidy_source', async (name: SourceName) => {
  const source = await readAgain(name);
  if (!source) {
    await eraseSourceKeys(name);
    await deleteRules(name.id);
    await deleteUsage(name.id);
    return eraseRefusals(name);
  }
  const { defaultRuleId } = source;
  if (defaultRuleId === null || (await selectRules(source.id)).some(({ id }) => id === defaultRuleId)) return;
  await withSourceLocked(source, async (current) => {
    if (current?.defaultRuleId === defaultRuleId)
      await writeSource({ ...current, defaultRuleId: null, updatedAt: Date.now() });
  });
});
