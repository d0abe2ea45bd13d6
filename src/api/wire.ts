// Stored things in the shapes of Svix's API.
import { withSvixHeaders } from '../delivery/sign';
import type { AttemptOutcome } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { JsonObject } from '../platform/json';
import { isoTime } from '../platform/time';
import type { MessageSummary } from '../store/log';
import type { Page } from '../store/paging';
import type { AttemptRow } from '../store/schema/pipeline';

export function listOut<Row>({ rows, ...paging }: Page<Row>, toWire: (row: Row) => JsonObject): JsonObject {
  return { data: rows.map(toWire), ...paging };
}

export function endpointOut(endpoint: Endpoint): JsonObject {
  const { id, uid, url, description, eventTypes, channels, throttleRate, metadata, options, status, statusReason } =
    endpoint;
  return {
    id,
    uid,
    url,
    description,
    disabled: status === 'disabled',
    disabledReason: statusReason,
    eventTypes,
    filterTypes: eventTypes,
    channels,
    throttleRate,
    metadata,
    options,
    createdAt: isoTime(endpoint.createdAt),
    updatedAt: isoTime(endpoint.updatedAt),
  };
}

export function messageOut(message: MessageSummary, payload: string | undefined): JsonObject {
  const { id, eventId, type, channels, tags, deliverAt, receivedAt } = message;
  return {
    id,
    eventId,
    eventType: type,
    payload: payload === undefined ? {} : JSON.parse(payload),
    channels,
    tags,
    deliverAt: deliverAt === null ? null : isoTime(deliverAt),
    timestamp: isoTime(receivedAt),
  };
}

export const STATUS_TEXTS = ['success', 'pending', 'fail', 'sending', 'canceled'] as const;
export const STATUS_OF_OUTCOME: Record<AttemptOutcome, number> = {
  succeeded: 0,
  failed: 2,
  interrupted: 2,
  skipped: 4,
};

export function attemptOut(attempt: AttemptRow): JsonObject {
  const { id, messageId, endpointId, request, response, cause, statusCode, durationMs, outcome } = attempt;
  const status = STATUS_OF_OUTCOME[outcome];
  return {
    id,
    msgId: messageId,
    endpointId,
    url: request?.url ?? '',
    response: statusCode === 0 ? (cause ?? '') : response,
    responseStatusCode: statusCode,
    responseDurationMs: durationMs,
    status,
    statusText: STATUS_TEXTS[status],
    triggerType: attempt.manual ? 1 : 0,
    timestamp: isoTime(attempt.startedAt),
    cause,
    request: request && { ...request, headers: withSvixHeaders(request.headers) },
  };
}
