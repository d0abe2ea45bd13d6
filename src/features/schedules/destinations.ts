// Where a schedule's digests go, and whether the last one got there.
import { mismatchOf } from '../../endpoints/subscription';
import { type DeliveryState, OPEN_STATES } from '../../model/delivery';
import { type Endpoint, takesNothing } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { HOUR } from '../../platform/time';
import { digestHead } from './events';
import { selectDeliveryStates } from './sql';
import type { RunReport, Schedule } from './types';

export function destinationsOf({ endpointId }: Pick<Schedule, 'endpointId'>, endpoints: Endpoint[]): Endpoint[] {
  const digest = digestHead('', endpointId);
  return endpoints.filter((each) => each.appId === JIRA_APP_ID && !takesNothing(each) && !mismatchOf(each, digest));
}

type Outcome = 'sent' | 'queued' | 'failed' | 'filtered' | 'not in the log';

function outcomeOf({ at }: RunReport, states: DeliveryState[] | undefined): Outcome {
  if (!states) return Date.now() - at < HOUR ? 'queued' : 'not in the log';
  if (states.includes('succeeded')) return 'sent';
  if (OPEN_STATES.some((state) => states.includes(state))) return 'queued';
  return states.includes('failed') || states.includes('canceled') ? 'failed' : 'filtered';
}

/** By schedule id, what became of the first page of each last run that was queued for delivery. */
export async function lastOutcomes(schedules: Schedule[]): Promise<Map<string, Outcome>> {
  const queued = schedules.flatMap(({ id, lastRun: run }) =>
    run?.status === 'sent' ? [{ id, run, messageId: digestHead(run.runId, null).id }] : [],
  );
  const states = await selectDeliveryStates(queued.map(({ messageId }) => messageId));
  return new Map(queued.map(({ id, run, messageId }) => [id, outcomeOf(run, states.get(messageId))]));
}
