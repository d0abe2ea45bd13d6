// Who made each endpoint on the admin page. One value holds them all, since there are at most MAX_ENDPOINTS.

import { withKvs } from '../platform/kvs';
import { withLock } from '../platform/lock';

const KEY = 'endpoint-makers';

/** Account ids, by endpoint id. */
export type Makers = Record<string, string>;

export async function readMakers(): Promise<Makers> {
  return (await withKvs((store) => store.get<Makers>(KEY))) ?? {};
}

function changeMakers(change: (makers: Makers) => Makers): Promise<void> {
  return withLock(KEY, async () => {
    const makers = change(await readMakers());
    await withKvs((store) => store.set(KEY, makers));
  });
}

export function recordMaker(endpointId: string, accountId: string): Promise<void> {
  return changeMakers((makers) => ({ ...makers, [endpointId]: accountId }));
}

export async function forgetMakers(isGone: (endpointId: string, accountId: string) => boolean): Promise<void> {
  if (!Object.entries(await readMakers()).some((entry) => isGone(...entry))) return;
  await changeMakers((makers) => Object.fromEntries(Object.entries(makers).filter((entry) => !isGone(...entry))));
}
