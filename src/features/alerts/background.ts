import { forgetMakers, readMakers } from '../../endpoints/makers';
import type { Feature } from '../../model/feature';
import { unique } from '../../platform/collections';
import { selectAllBriefs } from '../../store/endpoint-briefs';
import { changeSettings, getSettings } from '../../store/settings';
import { noticeJob, observeAlerts, watchJob } from './jobs';
import { reachJob } from './reach';

async function accountIds(after: string, limit: number): Promise<string[]> {
  return unique([...(await getSettings()).alertRecipients, ...Object.values(await readMakers())])
    .filter((accountId) => accountId > after)
    .sort()
    .slice(0, limit);
}

async function erase(closed: string): Promise<boolean> {
  if ((await getSettings()).alertRecipients.includes(closed))
    await changeSettings(({ alertRecipients }) => ({ alertRecipients: alertRecipients.filter((id) => id !== closed) }));
  await forgetMakers((_endpointId, accountId) => accountId === closed);
  return false;
}

/** The makers of deleted endpoints. They are read first, so that an endpoint made meanwhile keeps its own. */
async function purge(): Promise<boolean> {
  const gone = new Set(Object.keys(await readMakers()));
  if (gone.size === 0) return false;
  for (const { id } of await selectAllBriefs()) gone.delete(id);
  await forgetMakers((endpointId) => gone.has(endpointId));
  return false;
}

export const ALERTS_FEATURE: Feature = {
  jobs: [watchJob, noticeJob, reachJob],
  observer: observeAlerts,
  purge,
  personalData: { accountIds, erase },
};
