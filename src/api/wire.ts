// Stored things in the shapes of Svix's API.

import type { z } from 'zod';
import { withSvixHeaders } from '../delivery/send/sign';
import { holdEnd, isBreakerOpen } from '../delivery/settle/health';
import { pathNameWarnings } from '../endpoints/endpoint-input';
import { JSONATA_OPTIONS } from '../endpoints/options-input';
import type { AttemptOutcome, DeliveryState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { NewMessage } from '../model/message';
import { JsonText } from '../platform/json-text';
import { isoTime } from '../platform/time';
import type { Page } from '../store/driver/paging';
import type { DeliveryStatus } from '../store/log/delivery-statuses';
import type { Application } from '../store/schema/api';
import type { AttemptRow } from '../store/schema/pipeline';
import { withStraightQuotes } from '../transform/straighten';
import {
  type applicationShape,
  type attemptShape,
  type deliveryStatusShape,
  type endpointShape,
  type messageShape,
  STATUS_TEXTS,
  type StatusText,
  type statusShape,
} from './shapes';

export function listOut<Row, Out>(
  { rows, ...paging }: Page<Row>,
  toWire: (row: Row) => Out,
): Omit<Page<Row>, 'rows'> & { data: Out[] } {
  return { data: rows.map((row) => toWire(row)), ...paging };
}

export const timeOut = (time: number | null | undefined): string | null => (time == null ? null : isoTime(time));

export function stampsOut(row: { createdAt: number; updatedAt: number }): { createdAt: string; updatedAt: string } {
  return { createdAt: isoTime(row.createdAt), updatedAt: isoTime(row.updatedAt) };
}

/** For an answer that has warnings only when its name needs one. */
export function nameWarningsOut(name: string | null | undefined): { warnings?: string[] } {
  const warnings = pathNameWarnings(name);
  return warnings.length > 0 ? { warnings } : {};
}

export function applicationOut(application: Application): z.infer<typeof applicationShape> {
  return {
    ...application,
    rateLimit: application.throttleRate,
    ...nameWarningsOut(application.uid),
    ...stampsOut(application),
  };
}

export function endpointOut(endpoint: Endpoint): z.infer<typeof endpointShape> {
  const { id, uid, url, description, eventTypes, channels, throttleRate, metadata, status, health } = endpoint;
  return {
    id,
    uid,
    url,
    description,
    disabled: status === 'disabled',
    disabledReason: endpoint.statusReason,
    status,
    health: {
      state: isBreakerOpen(endpoint) ? 'probing' : health?.failures ? 'failing' : 'healthy',
      failures: health?.failures ?? 0,
      failingSince: timeOut(health?.failingSince),
      heldUntil: timeOut(holdEnd(endpoint, Date.now())),
    },
    eventTypes,
    filterTypes: eventTypes,
    channels,
    throttleRate,
    rateLimit: throttleRate,
    version: 1,
    metadata,
    options: { ...withStraightQuotes(endpoint, JSONATA_OPTIONS).options },
    ...stampsOut(endpoint),
  };
}

export function messageOut(
  message: Omit<NewMessage, 'payload' | 'problem'>,
  payload: string | undefined,
): z.infer<typeof messageShape> {
  const { id, eventId = null, type, channels = null, tags = null, contentType } = message;
  return {
    id,
    eventId,
    eventType: type,
    payload: payload === undefined || contentType ? {} : new JsonText(payload),
    ...(contentType ? { rawPayload: payload, contentType } : {}),
    channels,
    tags,
    deliverAt: timeOut(message.deliverAt),
    timestamp: isoTime(message.receivedAt),
  };
}

export const STATUS_OF_OUTCOME: Record<AttemptOutcome, StatusText> = {
  succeeded: 'success',
  failed: 'fail',
  interrupted: 'fail',
  skipped: 'canceled',
};

export const STATUS_OF_STATE: Record<DeliveryState, StatusText> = {
  screening: 'pending',
  checking: 'pending',
  collecting: 'pending',
  batching: 'pending',
  held: 'pending',
  pending: 'pending',
  sending: 'sending',
  succeeded: 'success',
  failed: 'fail',
  filtered: 'canceled',
  skipped: 'canceled',
  canceled: 'canceled',
  // Seen only when retention has removed the carrier.
  carried: 'canceled',
};

/** Our words for one of Svix's status numbers; nothing when none is asked for. */
export function meantBy<Word extends string>(
  status: number | undefined,
  table: Record<Word, StatusText>,
): Word[] | undefined {
  if (status === undefined) return undefined;
  return (Object.keys(table) as Word[]).filter((word) => table[word] === STATUS_TEXTS[status]);
}

function statusOut(statusText: StatusText): z.infer<typeof statusShape> {
  return { status: STATUS_TEXTS.indexOf(statusText), statusText };
}

export function deliveryStatusOut({
  deliveryId,
  effectiveState,
  dueAt,
}: DeliveryStatus): z.infer<typeof deliveryStatusShape> {
  const statusText = STATUS_OF_STATE[effectiveState];
  return { ...statusOut(statusText), deliveryId, nextAttempt: statusText === 'pending' ? timeOut(dueAt) : null };
}

export function attemptOut(attempt: AttemptRow): z.infer<typeof attemptShape> {
  const { id, messageId, deliveryId, endpointId, request, response, cause, statusCode, durationMs, outcome } = attempt;
  return {
    id,
    msgId: messageId,
    deliveryId,
    endpointId,
    url: request?.url ?? '',
    response: statusCode === 0 ? (cause ?? '') : response,
    responseStatusCode: statusCode,
    responseDurationMs: durationMs,
    ...statusOut(STATUS_OF_OUTCOME[outcome]),
    triggerType: attempt.manual ? 1 : 0,
    timestamp: isoTime(attempt.startedAt),
    cause,
    request: request && { ...request, headers: withSvixHeaders(request.headers) },
  };
}
