import { type Context, Hono } from 'hono';
import { z } from 'zod';
import type { AttemptOutcome } from '../model/delivery';
import { Refusal } from '../platform/refusal';
import {
  type AttemptFilter,
  selectAttempt,
  selectAttemptPage,
  selectDeliveriesOfMessage,
  selectSentBody,
} from '../store/log';
import { endpointOf, messageOf, pageQuery, queryOf, timeInput } from './request';
import { attemptOut, listOut, STATUS_OF_OUTCOME } from './wire';

const listQuery = pageQuery.extend({
  before: timeInput.optional(),
  after: timeInput.optional(),
  status: z.coerce.number().int().min(0).max(4).optional(),
  status_code_class: z.coerce.number().int().multipleOf(100).min(0).max(500).optional(),
});

async function listAttempts(c: Context, scope: AttemptFilter): Promise<Response> {
  const query = queryOf(c, listQuery);
  const outcomes = (Object.keys(STATUS_OF_OUTCOME) as AttemptOutcome[]).filter(
    (outcome) => STATUS_OF_OUTCOME[outcome] === query.status,
  );
  const filter = {
    ...query,
    ...scope,
    outcomes: query.status === undefined ? undefined : outcomes,
    statusClass: query.status_code_class,
  };
  return c.json(listOut(await selectAttemptPage(filter, query), attemptOut));
}

/** A coalesced message's attempts are those of the request that carried it. */
async function carriersOfMessage(c: Context): Promise<string[]> {
  const deliveries = await selectDeliveriesOfMessage((await messageOf(c)).id);
  return deliveries.map((delivery) => delivery.carrierId ?? delivery.id);
}

export const attemptRoutes = new Hono()
  .get('/attempt/endpoint/:endpoint', async (c) => listAttempts(c, { endpointId: (await endpointOf(c)).id }))
  .get('/attempt/msg/:message', async (c) =>
    listAttempts(c, { deliveryIds: await carriersOfMessage(c), endpointId: c.req.query('endpoint_id') }),
  )
  .get('/msg/:message/attempt/:attempt', async (c) => {
    const attempt = await selectAttempt(c.req.param('attempt'));
    if (!attempt || !(await carriersOfMessage(c)).includes(attempt.deliveryId))
      throw new Refusal('not_found', 'There is no such attempt.');
    return c.json({
      ...attemptOut(attempt),
      requestBody: attempt.request ? await selectSentBody(attempt.deliveryId) : null,
    });
  });
