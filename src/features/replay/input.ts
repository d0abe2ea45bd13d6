import { z } from 'zod';
import { endpointChangeInput } from '../../endpoints/endpoint-input';
import type { DeliveryState } from '../../model/delivery';
import { invalidFields } from '../../platform/refusal';
import { timeInput } from '../../platform/time-input';
import type { ReplayCriteria } from '../../store/log/replay-matches';

/** By Svix's numbers. Its 3, a request under way, is not something to replay. */
const STATES_OF_STATUS = {
  0: ['succeeded'],
  1: ['pending'],
  2: ['failed'],
  4: ['skipped', 'filtered'],
} satisfies Record<number, DeliveryState[]>;

export const oneReplayInput = z.object({
  currentTransform: z
    .boolean()
    .nullish()
    .describe("Shape the events anew with the endpoint's present transform, and send them under a new webhook-id."),
});

export const missedInput = z.object({
  since: timeInput,
  until: timeInput.nullish(),
  eventTypes: endpointChangeInput.shape.eventTypes,
  channel: z.string().min(1).max(128).nullish(),
  tag: z.string().min(1).max(128).nullish(),
});

export const replayInput = missedInput.extend({
  status: z
    .literal([0, 1, 2, 4], 'Give 0 (success), 1 (pending), 2 (fail) or 4 (canceled).')
    .nullish()
    .describe('0 success, 1 pending, 2 fail, 4 skipped or filtered. Without it, successes and failures.'),
  statusCodeClass: z
    .literal([0, 100, 200, 300, 400, 500], 'Give 0 (no answer), 100, 200, 300, 400 or 500.')
    .nullish()
    .describe('Of the last attempt; 0 is no answer.'),
  ...oneReplayInput.shape,
});

export type ReplayInput = z.output<typeof replayInput>;

/** Svix's names for recovering failures, replaying what was missed, and replaying by filter. */
export const REPLAY_KINDS = ['endpoint.recover', 'endpoint.replay', 'endpoint.bulk-replay'] as const;
export type ReplayKind = (typeof REPLAY_KINDS)[number];

export function criteriaOf(kind: ReplayKind, input: ReplayInput): ReplayCriteria {
  const { since, until, status, eventTypes, channel, tag, statusCodeClass } = input;
  const asOf = Date.now();
  if (since > (until ?? Infinity)) throw invalidFields({ path: ['until'], message: 'This is earlier than "since".' });
  const chosen: DeliveryState[] = typeof status === 'number' ? STATES_OF_STATUS[status] : ['succeeded', 'failed'];
  const states: DeliveryState[] = kind === 'endpoint.bulk-replay' ? chosen : ['failed'];
  return { since, until: Math.min(until ?? asOf, asOf), asOf, states, eventTypes, channel, tag, statusCodeClass };
}
