// Who made each endpoint on the admin page. One value holds them all, since there are at most MAX_ENDPOINTS.
import { withKvs } from '../platform/kvs';

const KEY = 'endpoint-makers';

/** Account ids, by endpoint id. */
export type Makers = Record<string, string>;

export async function readMakers(): Promise<Makers> {
  return (await withKvs((store) => store.get<Makers>(KEY))) ?? {};
}

export async function recordMaker(endpointId: string, accountId: string): Promise<void> {
  const makers = { ...(await readMakers()), [endpointId]: accountId };
  await withKvs((store) => store.set(KEY, makers));
}

export async function forgetMakers(isGone: (endpointId: string, accountId: string) => boolean): Promise<void> {
  const all = Object.entries(await readMakers());
  const kept = all.filter((entry) => !isGone(...entry));
  if (kept.length < all.length) await withKvs((store) => store.set(KEY, Object.fromEntries(kept)));
}
