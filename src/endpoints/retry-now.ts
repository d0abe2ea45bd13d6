// When an endpoint is mended or comes back, its retries go out then, and not hours later.

import { isDeepStrictEqual } from 'node:util';
import { hastenDeliveries } from '../delivery/route/sql/requeue';
import type { Endpoint } from '../model/endpoint';
import type { JobKind } from '../model/job';
import { chunk } from '../platform/collections';
import { derivedId, randomId } from '../platform/ids';
import { SECOND } from '../platform/time';
import { TOUCHED_BYTES } from '../store/driver/bounded';
import { costOfRewriting } from '../store/driver/rewrite';
import { allowRequestNow } from '../store/endpoints';
import { insertJobs } from '../store/jobs';
import { selectWaitingRetries } from '../store/log/undelivered';
import type { EndpointChangeInput, HeadersChangeInput } from './endpoint-input';

/** A few statements' worth. */
const A_STEP = { rows: 2000, bytes: 8 * TOUCHED_BYTES };
const SECRET_NAMES = ['token', 'username', 'password', 'clientSecret', 'secret'];

export const retryNowJob: JobKind<{ endpointId: string; asOf: number; isAfterOutage?: true }, never> = {
  name: 'endpoint.retry_now',
  async step({ input: { endpointId, asOf, isAfterOutage = false } }) {
    const waiting = await selectWaitingRetries(endpointId, asOf, A_STEP.rows, isAfterOutage);
    const [first] = chunk(waiting, { ...A_STEP, sizeOf: costOfRewriting });
    if (!first) return {};
    await hastenDeliveries(first, asOf, isAfterOutage ? { broughtForward: true } : { manual: true });
    return { nextAt: Date.now() };
  },
};

/**
 * For endpoints whose outage a success has just ended. A delivery is brought forward only once, or a payload that is
 * always refused would lose its retries to its neighbours' successes. Safe to repeat. The caller is a worker.
 */
export function retryAfterOutage(endpoints: Endpoint[]): Promise<void> {
  const asOf = Date.now();
  return insertJobs(
    retryNowJob,
    endpoints.map(({ id, health }) => ({
      id: derivedId('retry', id, health?.failingSince),
      input: { endpointId: id, asOf, isAfterOutage: true as const },
      // By then the endpoint's health is written, and paces what is let out.
      dueAt: asOf + SECOND,
    })),
  );
}

/** Has the endpoint's waiting retries sent at once. The caller wakes a worker. */
export async function retryNow(endpoint: Endpoint): Promise<void> {
  if (endpoint.health?.failures) await allowRequestNow(endpoint.id);
  // Those that the job brings forward bear a later time, so that one which fails again is left to its schedule.
  const asOf = Date.now();
  await insertJobs(retryNowJob, [{ id: randomId('retry'), input: { endpointId: endpoint.id, asOf }, dueAt: asOf + 1 }]);
}

const accessOf = ({ url, headers, sensitiveHeaders, options }: Endpoint): unknown[] => [
  ...[url, headers, [...sensitiveHeaders].sort()],
  ...[options.auth, options.bodySignature, options.method],
];

/** The edit changed where requests go or what lets them in. A secret that is given counts as changed. */
export function changesAccess(
  before: Endpoint,
  after: Endpoint,
  { options }: EndpointChangeInput,
  headers?: HeadersChangeInput,
): boolean {
  const given = Object.entries({ ...options?.auth, ...options?.bodySignature });
  return (
    !isDeepStrictEqual(accessOf(before), accessOf(after)) ||
    given.some(([name, value]) => value && SECRET_NAMES.includes(name)) ||
    after.sensitiveHeaders.some((name) => headers?.headers[name] !== undefined)
  );
}
