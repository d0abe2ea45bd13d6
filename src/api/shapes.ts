// The shapes of answers, for the OpenAPI document. The functions in wire.ts are typed by them.
import { z } from 'zod';
import { optionsOutput } from '../endpoints/options-input';

export const timeShape = z.iso.datetime();
export const warningsShape = z
  .array(z.string())
  .describe('What is likely not to work as was meant. It is taken all the same.');
const names = z.array(z.string()).nullable();
const textMap = z.record(z.string(), z.string());
const stamps = { createdAt: timeShape, updatedAt: timeShape };

export function listShape(item: z.ZodType): z.ZodType {
  return z.object({
    data: z.array(item),
    iterator: z.string().nullable(),
    prevIterator: z.string().nullable(),
    done: z.boolean(),
  });
}

export const applicationShape = z
  .object({
    id: z.string(),
    uid: z.string().nullable(),
    name: z.string(),
    throttleRate: z.int().nullable(),
    rateLimit: z.int().nullable().describe('throttleRate, as Svix 1.x calls it.'),
    metadata: textMap,
    ...stamps,
    warnings: warningsShape.optional(),
  })
  .meta({ id: 'ApplicationOut' });

export const endpointShape = z
  .object({
    id: z.string(),
    uid: z.string().nullable(),
    url: z.string(),
    description: z.string(),
    disabled: z.boolean(),
    disabledReason: z.string().nullable(),
    status: z.enum(['active', 'paused', 'disabled', 'deleted']),
    health: z.object({
      state: z.enum(['healthy', 'failing', 'probing']).describe('While it is probing, the circuit breaker is open.'),
      failures: z.int().describe('Failed attempts since the last success, including those that could make no request.'),
      failingSince: timeShape.nullable(),
      heldUntil: timeShape.nullable().describe('The receiver asked for no requests before this time.'),
    }),
    eventTypes: names,
    filterTypes: names.describe('eventTypes, as Svix 1.x calls it.'),
    channels: names,
    throttleRate: z.int().nullable(),
    rateLimit: z.int().nullable().describe('throttleRate, as Svix 1.x calls it.'),
    version: z.literal(1),
    metadata: textMap,
    options: optionsOutput.meta({
      id: 'EndpointOptionsOut',
      description: 'Every option, with its default where none was given.',
    }),
    ...stamps,
  })
  .meta({ id: 'EndpointOut' });

export const messageShape = z
  .object({
    id: z.string(),
    eventId: z.string().nullable(),
    eventType: z.string(),
    payload: z.unknown().describe('{} when it is raw or was not asked for.'),
    rawPayload: z.string().optional(),
    contentType: z.string().optional(),
    channels: names,
    tags: names,
    deliverAt: timeShape.nullable(),
    timestamp: timeShape,
    warnings: warningsShape.optional(),
  })
  .meta({ id: 'MessageOut' });

export const STATUS_TEXTS = ['success', 'pending', 'fail', 'sending', 'canceled'] as const;
export type StatusText = (typeof STATUS_TEXTS)[number];

export const statusShape = z.object({ status: z.int().min(0).max(4), statusText: z.enum(STATUS_TEXTS) });
const deliveryId = z.string().describe('Names it for a replay.');

export const deliveryStatusShape = statusShape.extend({ deliveryId, nextAttempt: timeShape.nullable() });

export const attemptShape = statusShape
  .extend({
    id: z.string(),
    msgId: z.string(),
    deliveryId,
    endpointId: z.string(),
    url: z.string(),
    response: z.string(),
    responseStatusCode: z.int(),
    responseDurationMs: z.int(),
    triggerType: z.int().describe('0 scheduled, 1 manual.'),
    timestamp: timeShape,
    cause: z.string().nullable(),
    request: z.object({ method: z.string(), url: z.string(), headers: textMap }).nullable(),
    msg: messageShape.optional(),
  })
  .meta({ id: 'MessageAttemptOut' });
