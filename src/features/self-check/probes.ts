// A probe is a queue event that the consumer answers by storing a finding, for which the page keeps asking.
import type { InvocationError } from '@forge/events';
import { withKvs } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { type Probe, pushOrExplain, retryRequest } from '../../platform/queue';
import { SECOND } from '../../platform/time';
import { onScratchTables } from '../../store/driver/trial-scope';
import { type Finding, failedBy, passedIf } from './check';
import { runUnderWay } from './run';
import { sendTrialEvent } from './trial-event';

export const TIMEOUT_SECONDS = 60;
/** The wait that is asked of the queue. */
const ASKED_SECONDS = { prompt: 0, delayed: 5, retried: 2, event: 0 };
/** The clocks of two invocations may differ. */
const SKEW_SECONDS = 1;

interface Stored {
  pushedAt: number;
  finding?: Finding;
}

const keyOf = ({ runId, kind }: Probe): string => `self-check-probe:${runId}:${kind}`;
const read = (probe: Probe): Promise<Stored | undefined> => withKvs((store) => store.get<Stored>(keyOf(probe)));

async function write(probe: Probe, stored: Stored): Promise<void> {
  await withKvs((store) => store.set(keyOf(probe), stored, { ttl: { value: 1, unit: 'HOURS' } }));
}

/** Gives a finding if the queue refuses. */
export async function pushOrFail(probe?: Probe, delaySeconds = 0): Promise<Finding | null> {
  const failure = await pushOrExplain({ probe }, delaySeconds);
  if (!failure) return null;
  const why = failure.isRateLimited ? 'Its quota for this minute is spent.' : "The app's log in Forge has the reason.";
  return passedIf(false, `The queue refused the event. ${why}`);
}

/** Pushes the probe on the first call, and gives null until there is a finding. */
export async function followProbe(probe: Probe): Promise<Finding | null> {
  const stored = await read(probe);
  if (!stored) {
    await write(probe, { pushedAt: Date.now() });
    return pushOrFail(probe, probe.kind === 'delayed' ? ASKED_SECONDS.delayed : 0);
  }
  const seconds = Math.round((Date.now() - stored.pushedAt) / SECOND);
  const isOverdue = seconds > TIMEOUT_SECONDS + ASKED_SECONDS[probe.kind];
  return stored.finding ?? (isOverdue ? passedIf(false, `Nothing had come of it after ${seconds} s.`) : null);
}

/** The consumer's side. It never throws, or Forge would bring the probe again for a day. */
export async function answerProbe(probe: Probe, retryAskedAt?: number): Promise<InvocationError | undefined> {
  const arrivedAt = Date.now();
  if (probe.kind === 'retried' && !retryAskedAt) return retryRequest(ASKED_SECONDS.retried, { askedAt: arrivedAt });
  try {
    const stored = await read(probe);
    if (!stored || stored.finding || !(await runUnderWay(probe.runId))) return undefined;
    const seconds = (arrivedAt - (retryAskedAt ?? stored.pushedAt)) / SECOND;
    const asked = ASKED_SECONDS[probe.kind];
    const timing = passedIf(
      seconds >= asked - SKEW_SECONDS && seconds <= asked + TIMEOUT_SECONDS,
      `It came after ${seconds.toFixed(1)} s${asked ? `, where ${asked} s was asked` : ''}.`,
    );
    const sends = probe.kind === 'event' && timing.outcome === 'passed';
    const finding = sends ? await onScratchTables(sendTrialEvent).catch(failedBy) : timing;
    if (finding) await write(probe, { ...stored, finding });
  } catch (error) {
    logFault('the self-check', error);
  }
  return undefined;
}
