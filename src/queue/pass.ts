import type { Dispatcher } from '../delivery/dispatcher';
import { ENDPOINT_DISABLED } from '../delivery/new-delivery';
import { interrupted } from '../delivery/outcomes';
import { LEASED_STATES, WAITING_STATES } from '../model/delivery';
import type { MessageObserver } from '../model/feature';
import type { MessageHead } from '../model/message';
import { groupBy } from '../platform/collections';
import { selectExpired } from '../store/claim';
import type { SettingsCache } from '../store/endpoints';
import type { GroupingState } from '../store/groups';
import { abandonWaiting } from '../store/requeue';
import type { Lane, Survey } from '../store/survey';
import { releaseHeld } from '../store/turns';
import { hasBatchToSeal, hasHeldToRelease, isDue, noteWaiting, takesNothing } from './lanes';
import { routeInbox, routeMessages } from './route';
import { sealGroups } from './seal';

const ABANDONED_LANES = 10;

// The steps that move deliveries towards `pending`. Each costs no statement unless the survey shows
// that it has work, notes what it wrote in the survey, and tells whether it moved anything.

/** `inHand` are the messages that this invocation stored; when they are all the inbox holds, they need not be read back. */
export async function routeStep(
  survey: Survey,
  inHand: MessageHead[],
  cache: SettingsCache,
  observers: MessageObserver[],
): Promise<'idle' | 'done' | 'behind'> {
  if (survey.unroutedIds.length === 0) return 'idle';
  const own = inHand.filter(({ id }) => survey.unroutedIds.includes(id));
  const routed =
    own.length === survey.unroutedIds.length
      ? await routeMessages(
          own,
          survey.lanes.map(({ endpoint }) => endpoint),
          observers,
        )
      : await routeInbox(cache, observers);
  noteWaiting(survey, routed.endpoints, routed.deliveries);
  if (!routed.isBehind) survey.unroutedIds = [];
  return routed.isBehind ? 'behind' : 'done';
}

export async function reclaimStep({ lanes, at }: Survey, dispatcher: Dispatcher): Promise<boolean> {
  if (!lanes.some((lane) => LEASED_STATES.some((state) => isDue(lane, state, at)))) return false;
  const expired = await selectExpired(at);
  dispatcher.report(expired.map(interrupted));
  return expired.length > 0;
}

export async function abandonStep({ lanes }: Survey): Promise<boolean> {
  const closed = lanes.filter(
    (lane) => takesNothing(lane.endpoint) && WAITING_STATES.some((state) => lane.open[state]),
  );
  let ended = 0;
  for (const { endpoint } of closed.slice(0, ABANDONED_LANES)) {
    ended += await (endpoint.status === 'deleted'
      ? abandonWaiting(endpoint, 'canceled', 'The endpoint was deleted.')
      : abandonWaiting(endpoint, 'failed', ENDPOINT_DISABLED));
  }
  return ended > 0;
}

export async function sealStep(survey: Survey, state: GroupingState): Promise<boolean> {
  const now = Date.now();
  // Updates that are still being screened belong in the window.
  const hasWindowToSeal = (lane: Lane): boolean =>
    isDue(lane, state, now) && !lane.open.checking && !isDue(lane, 'screening', now);
  const due = survey.lanes.filter((lane) =>
    state === 'collecting' ? hasWindowToSeal(lane) : hasBatchToSeal(lane, now),
  );
  if (due.length === 0) return false;
  const carriers = await sealGroups(
    state,
    due.map(({ endpoint }) => endpoint),
  );
  noteWaiting(survey, [], carriers);
  return carriers.length > 0;
}

export async function releaseStep(survey: Survey): Promise<boolean> {
  const holding = survey.lanes.filter((lane) => hasHeldToRelease(lane, survey.at));
  let released = false;
  for (const [strictly, lanes] of groupBy(holding, ({ endpoint }) => endpoint.options.ordered)) {
    const endpointIds = lanes.map(({ endpoint }) => endpoint.id);
    if ((await releaseHeld(endpointIds, strictly)) === 0) continue;
    released = true;
    noteWaiting(
      survey,
      [],
      lanes.map(({ endpoint, open }) => ({
        endpointId: endpoint.id,
        state: 'pending',
        dueAt: open.held?.dueAt ?? null,
      })),
    );
  }
  return released;
}
