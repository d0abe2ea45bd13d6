// Whether anybody asks for the opt-in events, so that the trigger can drop them where nobody does.
import { namesType } from '../endpoints/subscription';
import type { Endpoint } from '../model/endpoint';
import { JIRA_APP_ID, OPT_IN_TYPES } from '../model/message';
import { withKvs } from '../platform/kvs';
import { withLock } from '../platform/lock';
import { DAY, HOUR, MINUTE, sleep } from '../platform/time';
import { db } from '../store/driver/db';
import { selectEndpointsOfApps } from '../store/endpoints';
import { apiUsage } from '../store/schema/api';
import { getSettings } from '../store/settings';
import { DEMAND_KEY, DEMAND_TRUSTED_MS, type Demand } from './drop-unwanted';

type Asker = 'savedAt' | 'readAt';

/** A time that is younger than this is not written again. */
const RENEW_MS: Record<Asker, number> = { savedAt: 5 * MINUTE, readAt: HOUR };
/** By then the endpoint's row has been written, or never will be. */
const SAVE_MS = 5 * MINUTE;

const readDemand = (): Promise<Demand | undefined> => withKvs((store) => store.get<Demand>(DEMAND_KEY));
const writeDemand = (demand: Demand): Promise<void> => withKvs((store) => store.set(DEMAND_KEY, demand));

export function asksForOptIn(asker: Pick<Endpoint, 'appId' | 'eventTypes'>): boolean {
  return asker.appId === JIRA_APP_ID && OPT_IN_TYPES.some((type) => namesType(asker, type));
}

/** To be called before the endpoint is written, so that there is no moment at which it lacks its events. */
export function keepOptInForEndpoint(): Promise<void> {
  return keepFor('savedAt');
}

/** For a read of the log through the API. One that names no application reads them all. */
export async function keepOptInForReader(appId: string | undefined, types: string[] | undefined): Promise<void> {
  if (asksForOptIn({ appId: appId ?? JIRA_APP_ID, eventTypes: types ?? null })) await keepFor('readAt');
}

/** When it returns, no trigger drops the events any more. */
async function keepFor(asker: Asker): Promise<void> {
  const isRecorded = (demand: Demand): boolean =>
    !demand.isUnwanted && (demand[asker] ?? 0) > Date.now() - RENEW_MS[asker];
  const record = async (): Promise<Demand> => {
    const before = (await readDemand()) ?? (await firstDemand());
    if (isRecorded(before)) return before;
    const keptSince = before.isUnwanted ? Date.now() : before.keptSince;
    const after = { ...before, [asker]: Date.now(), isUnwanted: false, keptSince };
    await writeDemand(after);
    return after;
  };
  const known = await readDemand();
  const { keptSince = 0 } = known && isRecorded(known) ? known : await withLock(DEMAND_KEY, record);
  // Twice as long as a trigger trusts what it has read, since the write lands some time after it is dated.
  const waitMs = keptSince + 2 * DEMAND_TRUSTED_MS - Date.now();
  if (waitMs > 0) await sleep(waitMs);
}

/** Earlier versions did not record what a reader asked for, so any past use of the API may have been one. */
async function firstDemand(): Promise<Demand> {
  const used = await db.select({ keyId: apiUsage.keyId }).from(apiUsage).limit(1);
  return { isUnwanted: false, ...(used.length > 0 && { readAt: Date.now() }) };
}

/** A reader that stays away for longer than the log is kept misses events in any case. */
async function wasAskedLately({ savedAt = 0, readAt }: Demand): Promise<boolean> {
  if (Date.now() < savedAt + RENEW_MS.savedAt + SAVE_MS) return true;
  return readAt !== undefined && Date.now() < readAt + RENEW_MS.readAt + (await getSettings()).retentionDays * DAY;
}

/** The only place that has the events dropped. Whoever asks meanwhile has left a time, which is read under the lock. */
export async function reviewOptIn(): Promise<void> {
  const isNamed = (await selectEndpointsOfApps([JIRA_APP_ID])).some(asksForOptIn);
  const isUnwantedBy = async (demand: Demand): Promise<boolean> => !isNamed && !(await wasAskedLately(demand));
  const known = await readDemand();
  if (known && known.isUnwanted === (await isUnwantedBy(known))) return;
  await withLock(DEMAND_KEY, async () => {
    const demand = (await readDemand()) ?? (await firstDemand());
    await writeDemand({ ...demand, isUnwanted: await isUnwantedBy(demand) });
  });
}
