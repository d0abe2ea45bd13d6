import { z } from 'zod';
import type { PublicOperation } from '../../api/openapi';
import { requireUtf8 } from '../../api/read-body';
import { billTo, refuseIfShutOut, spendRequest } from '../../api/spend-request';
import { keysInForce } from '../../endpoints/signing-secret';
import { Refusal } from '../../platform/refusal';
import { type Acceptance, acceptActions } from './accept';
import { noteRefusal } from './refusals';
import { SENDERS } from './senders';
import { envelopeInput } from './senders/hookline';
import { MAX_BODY_BYTES } from './senders/sender';
import { readSourceKeys } from './source-store';
import { countStranger, getSourceUnlessFlooded } from './strangers';

const acceptanceShape = z.looseObject({
  actionId: z.string(),
  alreadyExists: z.literal(true).optional(),
  skipped: z.literal(true).optional(),
  status: z.string().optional(),
  reason: z.string().nullish(),
});

export const RECEIVE_ACTION: PublicOperation = {
  method: 'POST',
  path: '/webhooks/actions/:identifier',
  summary: 'Send an inbound webhook',
  description:
    "Takes no API key. Sign the request with the source's secret, as Standard Webhooks describes. A source with another sender takes that sender's own headers and body instead.",
  headers: ['webhook-id', 'webhook-timestamp', 'webhook-signature'],
  body: envelopeInput,
  response: acceptanceShape.partial({ actionId: true }).extend({
    success: z.literal(true),
    ping: z.literal(true).optional().describe('The request asked for nothing, and has no action.'),
    actions: z.array(acceptanceShape).optional().describe('For a group of several alerts.'),
  }),
};

/** Answers `/webhooks/actions/<identifier>`. Until it has been authenticated, a request costs no SQL. */
export async function receiveAction(identifier: string, request: Request): Promise<Response> {
  refuseIfShutOut(`source ${identifier}`);
  const source = await getSourceUnlessFlooded(identifier);
  const { verify, read, maxBytes = MAX_BODY_BYTES } = SENDERS[source.sender];
  const { headers } = request;
  let isAuthenticated = false;
  try {
    const body = new Uint8Array(await request.arrayBuffer());
    if (body.length > maxBytes) throw new Refusal('too_large', `The body may have at most ${maxBytes} bytes.`);
    const keys = await readSourceKeys(source);
    const secrets = keys ? keysInForce(keys, Date.now()) : [];
    explainingDamage(body, headers, () => verify({ headers, body, secrets }, source));
    isAuthenticated = true;
    billTo(`source ${identifier}`);
    if (!source.enabled) throw new Refusal('forbidden', 'This source is turned off.');
    await spendRequest(source, `This source may send ${source.requestsPerMinute} requests a minute.`);
    // A token vouches for no body, and an unknown system may send any encoding.
    if (source.sender === 'custom') requireUtf8(body, headers);
    const requests = read({ headers, text: new TextDecoder().decode(body) }, source);
    if (requests.length === 0) return Response.json({ success: true, ping: true });
    return answerWith(await acceptActions(source, requests), requests.length);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!isAuthenticated) countStranger(source);
    await noteRefusal(source, error.message, isAuthenticated);
    throw error;
  }
}

/** A body that was damaged on its way in can match no signature, so that is the cause to name. */
function explainingDamage(body: Uint8Array, headers: Headers, verify: () => void): void {
  try {
    verify();
  } catch (error) {
    requireUtf8(body, headers);
    throw error;
  }
}

/** Alertmanager and Grafana send a group again after a 5xx, and the alerts that are known by then take no room. */
function answerWith(actions: Acceptance[], asked: number): Response {
  if (actions.length === asked) return Response.json({ success: true, ...actions[0], ...(asked > 1 && { actions }) });
  const detail = `Hookline has stored ${actions.length} of the ${asked} alerts. Send the request again for the rest.`;
  return Response.json({ code: 'incomplete', detail }, { status: 503, headers: { 'retry-after': '1' } });
}
