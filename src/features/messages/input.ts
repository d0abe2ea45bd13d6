import { z } from 'zod';
import { channelsInput, uidInput } from '../../endpoints/endpoint-input';
import { headerValueInput } from '../../endpoints/headers';
import { DAY } from '../../platform/time';
import { timeInput } from '../../platform/time-input';

const MOST_DELAY_DAYS = 7;

/** How Svix's `messageInRaw` asks for a body that is sent as it is. */
const rawInput = z.object({
  rawPayload: z
    .string()
    .min(1, 'A raw payload cannot be empty.')
    .refine((text) => !/\p{Cs}/u.test(text), 'Half a surrogate pair cannot be sent as UTF-8.')
    .nullish(),
  headers: z
    .record(
      z.string().regex(/^content-type$/i, 'A message can set content-type only. Set other headers on the endpoint.'),
      headerValueInput.min(1).max(255),
    )
    .nullish(),
});

export const messageInput = z.object({
  eventType: uidInput,
  payload: z.union([z.record(z.string(), z.unknown()), z.array(z.unknown())], 'Give a JSON object or array.'),
  eventId: uidInput.nullish(),
  channels: channelsInput.nullish(),
  tags: channelsInput.nullish(),
  deliverAt: timeInput
    .refine((time) => time <= Date.now() + MOST_DELAY_DAYS * DAY, `It can be at most ${MOST_DELAY_DAYS} days ahead.`)
    .nullish(),
  payloadRetentionPeriod: z.int().min(1).nullish(),
  payloadRetentionHours: z.int().min(1).nullish(),
  transformationsParams: rawInput.nullish(),
});

export type MessageInput = z.output<typeof messageInput>;
