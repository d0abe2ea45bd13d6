// Forge's published limits, per installation. Each group names its page under developer.atlassian.com/platform/forge.
const KB = 1024;

/** limits-async-events */
export const QUEUE_LIMITS = {
  eventsPerMinute: 500,
  eventsPerPush: 50,
  pushBytes: 200 * KB,
  /** Applies when the consumer's timeout exceeds 55 seconds. */
  longRunningEventBytes: 100 * KB,
  delaySeconds: 900,
  pushesPerOrigin: 1000,
  retentionSeconds: 24 * 3600,
  retryDataBytes: 4 * KB,
} as const;

/** events-reference/product_events */
export const TRIGGER_LIMITS = { eventBytes: 200_000, retries: 4 } as const;

/** storage-reference/sql */
export const SQL_LIMITS = {
  statementsPerSecond: 150,
  ddlPerMinute: 25,
  requestBytes: 1024 * KB,
  responseBytes: 4096 * KB,
  memoryBytes: 16 * KB * KB,
  timeoutMs: { read: 5000, write: 10_000 },
  queryMsPerMinute: 62_500,
  storageBytes: { PRODUCTION: 1024 * KB * KB, STAGING: 256 * KB * KB, DEVELOPMENT: 128 * KB * KB },
} as const;

/** limits-kvs-ce and storage-reference/kvs-api-secret */
export const KVS_LIMITS = {
  keyLength: 500,
  valueBytes: 240 * KB,
  secretBytes: 128 * KB,
  valueDepth: 31,
  requestsPerSecond: 1000,
  unitsPerMinute: 4000,
  unitBytes: 10 * KB,
  queryPage: 100,
  expiredStillReadableSeconds: 48 * 3600,
} as const;

/** limits-invocation */
export const INVOCATION_LIMITS = {
  /** Resolvers and product triggers. */
  shortSeconds: 25,
  /** Web triggers, and the default for consumers and scheduled triggers. */
  standardSeconds: 55,
  longestSeconds: 900,
  requestsPerTimeoutMinute: 100,
  logLinesPerTimeoutMinute: 100,
  payloadBytes: 5 * KB * KB,
  invokeRequestBytes: 500 * KB,
  /** Web triggers and resolvers together. Both rates are from entry CHANGE-3420 of Forge's changelog. */
  interactivePerMinute: 7000,
  interactivePerSecond: 300,
  interactivePerUserMinute: 1200,
  /** Over all of the app's sites. */
  outboundPerMinute: 50_000,
} as const;

/** function-reference/nodejs-runtime */
export const EGRESS_PORTS: readonly number[] = [80, 443, 7990, 8060, 8080, 8085, 8089, 8090, 8443, 8444];
