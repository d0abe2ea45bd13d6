import { webTrigger } from '@forge/api';
import { selectInbox } from '../../delivery/route/sql/inbox';
import { newSecret } from '../../endpoints/signing-secret';
import { writeSecret } from '../../endpoints/vault';
import { callsLeft } from '../../platform/budget';
import { logFault } from '../../platform/log';
import { SECOND, waitAtMost } from '../../platform/time';
import { Dispatcher } from '../../queue/dispatcher';
import { JobRunner } from '../../queue/job-runner';
import { Pass } from '../../queue/pass';
import { takeSnapshot } from '../../queue/sql/snapshot';
import { Workload } from '../../queue/workload';
import { selectEndpointsById } from '../../store/endpoints';
import { insertForRouting } from '../../store/insert-messages';
import { type Finding, passedIf } from './check';
import { shareableCause } from './network-checks';
import { scratchEndpoint, scratchMessages } from './scratch';
import { describeStates, selectScratchAttempts } from './sql';
import { TRIAL_ENDPOINT_ID, TRIAL_PATH, VERIFIED } from './trial-receiver';

/** Routing, screening and sending may each take a pass. */
const PASSES = 3;

export async function trialUrl(): Promise<string> {
  return `${await webTrigger.getUrl('api')}${TRIAL_PATH}`;
}

/** Runs in the consumer, on the scratch tables. It makes a worker's passes, but takes no part in leading or waking. */
export async function sendTrialEvent(): Promise<Finding | undefined> {
  // Forge may bring a queue event twice.
  if ((await selectEndpointsById([TRIAL_ENDPOINT_ID])).length > 0) return undefined;
  const endpoint = await scratchEndpoint(TRIAL_ENDPOINT_ID, await trialUrl(), 'active');
  await writeSecret(endpoint, 'signing', { current: newSecret(), retiring: [] });
  await insertForRouting(scratchMessages(endpoint, 1, Date.now()));
  let onOutcome = (): void => {};
  const dispatcher = new Dispatcher(new Map(), () => onOutcome());
  const jobs = new JobRunner([], () => {});
  const tools = { observers: [], dispatcher, jobs, spareCalls: callsLeft, onFault: logFault };
  for (let passes = 0; passes < PASSES; passes++) {
    const inbox = await selectInbox(false);
    await new Pass(new Workload(await takeSnapshot(new Map(), [], [endpoint.appId])), inbox, tools).run();
    while (dispatcher.rowsInFlight > 0) await waitAtMost(SECOND, new Promise<void>((resolve) => (onOutcome = resolve)));
    await dispatcher.settle();
    const [attempt] = await selectScratchAttempts(endpoint.id);
    if (!attempt) continue;
    if (attempt.statusCode === 0) return passedIf(false, `The request got no answer. ${shareableCause(attempt.cause)}`);
    const isVerified = attempt.response === VERIFIED && (await describeStates(endpoint.id)) === '1 succeeded';
    return isVerified
      ? passedIf(true, "It was routed, signed, sent and logged, and Hookline's own web trigger verified the signature.")
      : passedIf(false, `The web trigger answered ${attempt.statusCode}, and did not confirm the signature.`);
  }
  return passedIf(false, `No request was made. Deliveries: ${await describeStates(endpoint.id)}.`);
}
