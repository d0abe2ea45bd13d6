// The issues that a check goes on without.

import { FAULTS_TO_TELL, isPassing, setbackOf } from '../../platform/faults';
import { withKvs } from '../../platform/kvs';
import { withSetAside } from '../../platform/set-aside';
import { logStart } from '../../store/log/log-start';
import type { CheckProgress, IssueFault, Pass } from './types';

const CHECKED_AGAIN_KEY = 'catch-up:checked-again-until';

/** Counts the faults that are an issue's own. One that has had too many is set aside, and is then among the done. */
export function countFaults(
  before: Pass,
  earlier: CheckProgress['setAside'],
  faults: IssueFault[],
): { pass: Pass; setAside: CheckProgress['setAside'] } {
  const pass = { ...before, doneIds: [...before.doneIds], issueFaults: { ...before.issueFaults } };
  let setAside = earlier;
  for (const { id, key, error } of faults.filter(({ isOwn }) => isOwn)) {
    const setback = setbackOf(error, pass.issueFaults[id] ?? 0);
    pass.issueFaults[id] = setback.faults;
    // An error that looks like an outage but spares other issues is given longer to pass.
    if (isPassing(error) ? setback.faults < FAULTS_TO_TELL : setback.retryAt !== null) continue;
    pass.doneIds.push(id);
    setAside = { ...withSetAside(setAside, key, error), since: setAside?.since ?? pass.since, until: pass.until };
  }
  return { pass, setAside };
}

/** What the hourly check has set aside, unless that has been checked again or the log no longer reaches back to it. */
export async function stillSetAside({ setAside, since }: CheckProgress): Promise<CheckProgress['setAside']> {
  if (!setAside || setAside.until < since) return undefined;
  const checkedUntil = (await withKvs((store) => store.get<number>(CHECKED_AGAIN_KEY))) ?? 0;
  return setAside.until > checkedUntil ? setAside : undefined;
}

/** A check on request that has covered the whole period takes the list over, and names whatever failed again. */
export async function noteCheckedAgain(ended: CheckProgress, hourly?: CheckProgress | null): Promise<void> {
  if (!hourly?.setAside) return;
  const { since, until } = hourly.setAside;
  if (ended.since <= Math.max(since, await logStart()) && (ended.checkedUntil ?? 0) >= until)
    await withKvs((store) => store.set(CHECKED_AGAIN_KEY, until));
}
