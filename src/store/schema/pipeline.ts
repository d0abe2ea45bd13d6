import { bigint, boolean, customType, int, mysqlTable, smallint, text, varchar } from 'drizzle-orm/mysql-core';
import type { AttemptOutcome, DeliveryState, RequestExtras, SentRequest } from '../../model/delivery';
import type { EndpointSettings, EndpointStatus, Health } from '../../model/endpoint';
import type { JobStatus } from '../../model/job';
import type { MessageSource, MessageState, Site } from '../../model/message';
import { id, json, time, token, word } from './columns';
import { compactRequest, wholeRequest } from './compact-request';
import { plainText, unpackText } from './packed-text';

/** SQL sees the stored form: an expression over such a column needs `mapWith` to be read. */
const packedText = customType<{ data: string; driverData: string }>({
  dataType: () => 'mediumtext',
  toDriver: plainText,
  fromDriver: unpackText,
});

const sentRequest = customType<{ data: SentRequest; driverData: string }>({
  dataType: () => 'mediumtext',
  toDriver: (request) => JSON.stringify(compactRequest(request)),
  fromDriver: (text) => wholeRequest(JSON.parse(text)),
});

/** One row. */
export const control = mysqlTable('control', {
  id: int('id').primaryKey(),
  site: json<Site>('site'),
  /** When some worker has promised to look for work next. */
  wakeAt: time('wake_at').notNull().default(0),
  /** Payloads are stored plain before this time, while a worker of a version that cannot unpack them may be running. */
  packsFrom: time('packs_from').notNull().default(0),
  /** Before this time a worker of version 0.2.0 may be running, which would send an `unchecked` delivery or a packed body. */
  upgradedAt: time('upgraded_at').notNull().default(0),
});

/** One row an event, holding its payload once. Rows in state `new` or `deferred` are the inbox. */
export const messages = mysqlTable('messages', {
  id: id('id').primaryKey(),
  appId: id('app_id').notNull(),
  source: word<MessageSource>('source').notNull(),
  type: varchar('type', { length: 256 }).notNull(),
  eventId: varchar('event_id', { length: 256 }),
  channels: json<string[]>('channels'),
  tags: json<string[]>('tags'),
  issueId: id('issue_id'),
  issueKey: varchar('issue_key', { length: 255 }),
  projectId: id('project_id'),
  projectKey: varchar('project_key', { length: 255 }),
  onlyEndpointId: id('only_endpoint_id'),
  exceptEndpointId: id('except_endpoint_id'),
  occurredAt: time('occurred_at').notNull(),
  tiebreak: bigint('tiebreak', { mode: 'number' }).notNull(),
  deliverAt: time('deliver_at'),
  receivedAt: time('received_at').notNull(),
  /** When it last arrived, duplicates included. */
  seenAt: time('seen_at').notNull(),
  duplicates: int('duplicates').notNull().default(0),
  state: word<MessageState>('state').notNull(),
  problem: text('problem'),
  /** Of routing it: the faults in a row, the last one's cause, and when a deferred message is tried again. */
  faults: smallint('faults').notNull().default(0),
  fault: text('fault'),
  retryAt: time('retry_at'),
  contentType: varchar('content_type', { length: 255 }),
  /** The unpacked payload's size on the wire, for bounding reads. */
  bytes: int('bytes').notNull(),
  /** How much less than `bytes` the stored payload takes. */
  savedBytes: int('saved_bytes').notNull().default(0),
  payload: packedText('payload').notNull(),
  /** The id that catching up gives the same event. It is kept only until the message is routed. */
  recoveredId: id('recovered_id'),
});

export const endpoints = mysqlTable('endpoints', {
  id: id('id').primaryKey(),
  appId: id('app_id').notNull(),
  uid: varchar('uid', { length: 256 }),
  status: word<EndpointStatus>('status').notNull(),
  statusReason: text('status_reason'),
  settings: json<EndpointSettings>('settings', 'mediumtext').notNull(),
  /** Raised by every edit, also of the secrets, so that workers drop what they have cached. */
  version: int('version').notNull(),
  health: json<Health>('health'),
  /** Nothing is claimed for a throttled or probed endpoint before this time. */
  nextRequestAt: time('gate_until').notNull().default(0),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

/** One row a message and endpoint. */
export const deliveries = mysqlTable('deliveries', {
  id: id('id').primaryKey(),
  messageId: id('message_id').notNull(),
  endpointId: id('endpoint_id').notNull(),
  type: varchar('type', { length: 256 }).notNull(),
  /** What it is coalesced and ordered by: the issue's id, or BATCH_SUBJECT. */
  subject: id('subject'),
  occurredAt: time('occurred_at').notNull(),
  tiebreak: bigint('tiebreak', { mode: 'number' }).notNull(),
  /** The size of its payload and of those it carries; once prepared, of its body. */
  bytes: int('bytes').notNull(),
  state: word<DeliveryState>('state').notNull(),
  reason: text('reason'),
  /** The earliest time for the first attempt. */
  readyAt: time('ready_at').notNull(),
  /** When it next needs a worker. In a leased state, when the lease ends; null once finished. */
  dueAt: time('due_at'),
  leaseToken: token('lease_token'),
  /** How far through the retry schedule it is. */
  failures: int('failures').notNull().default(0),
  /** Leases in a row that ended with no result. */
  interruptions: int('interruptions').notNull().default(0),
  /** Faults in a row that kept it from its next step. They use up none of the retry schedule. */
  faults: smallint('faults').notNull().default(0),
  /** A retry of it has been brought forward after an outage, which is done only once. */
  broughtForward: boolean('brought_forward').notNull().default(false),
  /** The next attempt was asked for by a person. */
  manual: boolean('manual').notNull().default(false),
  windowId: token('window_id'),
  batchId: token('batch_id'),
  /** The delivery whose request includes this one's event. */
  carrierId: id('carrier_id'),
  carried: int('carried').notNull().default(0),
  /** The delivery whose events this one sends again, shaped anew and under its own webhook-id. */
  replayOf: id('replay_of'),
  /** Until it is `prepared`, its filters still have something to ask of Jira. */
  unchecked: boolean('unchecked').notNull().default(false),
  /** The bytes to send are fixed: `body`, or the message's payload when that is null. */
  prepared: boolean('prepared').notNull().default(false),
  body: packedText('body'),
  extras: json<RequestExtras>('extras'),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

export const attempts = mysqlTable('attempts', {
  id: id('id').primaryKey(),
  deliveryId: id('delivery_id').notNull(),
  /** Empty, since the delivery has it, but in rows that version 0.1.0 stored. */
  messageId: id('message_id').notNull(),
  endpointId: id('endpoint_id').notNull(),
  outcome: word<AttemptOutcome>('outcome').notNull(),
  manual: boolean('manual').notNull(),
  startedAt: time('started_at').notNull(),
  durationMs: int('duration_ms').notNull(),
  /** 0 when no answer came. */
  statusCode: int('status_code').notNull(),
  response: text('response').notNull(),
  cause: text('cause'),
  /** Null when no request was made. The body is the delivery's. */
  request: sentRequest('request'),
});

/** Work that is done in steps, across invocations. */
export const jobs = mysqlTable('jobs', {
  id: varchar('id', { length: 128 }).primaryKey(),
  kind: varchar('kind', { length: 64 }).notNull(),
  status: word<JobStatus>('status').notNull(),
  input: json<unknown>('input', 'mediumtext').notNull(),
  progress: json<unknown>('progress', 'mediumtext'),
  dueAt: time('due_at'),
  /** A run asked for since the last claim, which the step under way must not cancel. */
  askedAt: time('asked_at'),
  leaseToken: token('lease_token'),
  /** Claims since a step last succeeded. */
  tries: int('tries').notNull().default(0),
  error: text('error'),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

export type MessageRow = typeof messages.$inferSelect;
export type DeliveryRow = typeof deliveries.$inferSelect;
export type AttemptRow = typeof attempts.$inferSelect;
