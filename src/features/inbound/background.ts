import type { Feature } from '../../model/feature';
import { unique } from '../../platform/collections';
import { actionJob } from './jobs';
import { listSources, writeSource } from './source-store';
import { eraseRequester, purgeActions, selectRequesters } from './sql/actions';
import { tidySource, withSourceLocked } from './tidy';

const SOURCES_AT_ONCE = 5;

async function accountIds(after: string, limit: number): Promise<string[]> {
  const defaultUsers = (await listSources()).flatMap(({ defaultUserId }) => defaultUserId ?? []);
  const all = unique([...defaultUsers, ...(await selectRequesters(after, limit))]);
  return all
    .filter((accountId) => accountId > after)
    .sort()
    .slice(0, limit);
}

async function erase(accountId: string): Promise<boolean> {
  const naming = (await listSources()).filter(({ defaultUserId }) => defaultUserId === accountId);
  for (const source of naming.slice(0, SOURCES_AT_ONCE))
    await withSourceLocked(source, async (current) => {
      if (current?.defaultUserId === accountId) await writeSource({ ...current, defaultUserId: null });
    });
  return (await eraseRequester(accountId)) || naming.length > SOURCES_AT_ONCE;
}

export const INBOUND_FEATURE: Feature = {
  jobs: [actionJob, tidySource],
  purge: purgeActions,
  personalData: { accountIds, erase },
};
