import { isBreakerOpen } from '../delivery/settle/health';
import { plainNameOf } from '../events/plain-names';
import { type DeliveryState, OPEN_STATES } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { FoundDelivery } from '../store/log/search-deliveries';
import { endpointName } from './endpoint-lookup';

/** The pipeline's states, in the groups that an admin searches by. */
export const STATES_OF = {
  delivered: ['succeeded'],
  failed: ['failed'],
  waiting: OPEN_STATES,
  filtered: ['filtered', 'skipped'],
  coalesced: ['carried'],
  canceled: ['canceled'],
} as const satisfies Record<string, readonly DeliveryState[]>;

export type StatusGroup = keyof typeof STATES_OF;
export type DeliveryStatus = StatusGroup | 'retrying';

export const STATUS_GROUPS = Object.keys(STATES_OF) as StatusGroup[];

export interface DeliveryView {
  id: string;
  messageId: string;
  endpointId: string;
  endpointName: string;
  type: string;
  eventName: string;
  issueKey: string | null;
  createdAt: number;
  status: DeliveryStatus;
  /** Why it stands as it does, in plain words; null for one that was simply delivered. */
  explanation: string | null;
  nextAttemptAt: number | null;
  /** How many events its request holds. */
  events: number;
}

const USUAL_WORDS: Record<DeliveryState, string | null> = {
  screening: 'It is being checked against the filters.',
  checking: 'It is being checked against the filters.',
  collecting: 'It waits a few seconds, in case the issue changes again.',
  batching: 'It waits for its batch to fill.',
  held: "It waits for the issue's earlier deliveries.",
  pending: 'It waits to be sent.',
  sending: 'It is being sent.',
  succeeded: null,
  failed: 'It could not be delivered.',
  filtered: 'It did not pass the filters.',
  skipped: 'The transform gave nothing to send.',
  carried: 'It was merged with other events into one request.',
  canceled: 'It was canceled.',
};

export function viewDelivery(row: FoundDelivery, endpoint: Endpoint | undefined): DeliveryView {
  const group = STATUS_GROUPS.find((name) => STATES_OF[name].some((state) => state === row.state)) ?? 'waiting';
  const holdUp = group === 'waiting' && endpoint ? holdUpAt(endpoint) : undefined;
  const { id, messageId, endpointId, type, issueKey, createdAt } = row;
  return {
    ...{ id, messageId, endpointId, type, issueKey, createdAt },
    eventName: plainNameOf(type),
    endpointName: endpoint ? endpointName(endpoint) : 'A deleted endpoint',
    status: group === 'waiting' && row.failures > 0 ? 'retrying' : group,
    explanation: holdUp ? [row.reason, holdUp].filter(Boolean).join(' ') : (row.reason ?? USUAL_WORDS[row.state]),
    nextAttemptAt: row.state === 'pending' && !holdUp ? row.dueAt : null,
    events: row.carried + 1,
  };
}

function holdUpAt(endpoint: Endpoint): string | undefined {
  if (endpoint.status === 'paused') return 'It waits because the endpoint is paused.';
  if (isBreakerOpen(endpoint)) return 'The endpoint keeps failing, so deliveries wait until a trial request succeeds.';
  return undefined;
}
