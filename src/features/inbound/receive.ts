import { z } from 'zod';
import type { PublicOperation } from '../../api/openapi';
import { requireUtf8 } from '../../api/read-body';
import { spendRequest } from '../../api/spend-request';
import { keysInForce } from '../../endpoints/signing-secret';
import { isNestedDeeperThan } from '../../platform/json-text';
import { parseInput, Refusal } from '../../platform/refusal';
import { acceptAction } from './accept';
import { readSourceKeys } from './source-store';
import { getSource } from './sources';
import { verifySignature } from './verify';

const MAX_BODY_BYTES = 200_000;
const MAX_DEPTH = 64;

const name = z
  .string()
  .min(1)
  .max(255)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'It may not hold control characters.');

const actionRequest = z.object({
  eventType: name,
  externalId: z.preprocess((id) => (Number.isSafeInteger(id) ? String(id) : id), name),
  userId: z.string().nullish(),
  actionRuleId: z.string().nullish(),
  data: z.record(z.string(), z.unknown(), 'Give an object, which may be empty.'),
});

export const RECEIVE_ACTION: PublicOperation = {
  method: 'POST',
  path: '/webhooks/actions/:identifier',
  summary: 'Send an inbound webhook',
  description: "Takes no API key. Sign the request with the source's secret, as Standard Webhooks describes.",
  headers: ['webhook-id', 'webhook-timestamp', 'webhook-signature'],
  body: actionRequest,
  response: z.looseObject({
    success: z.literal(true),
    actionId: z.string(),
    alreadyExists: z.literal(true).optional(),
    skipped: z.literal(true).optional(),
    status: z.string().optional(),
    reason: z.string().nullish(),
  }),
};

/** Answers `POST /webhooks/actions/<identifier>`. Until its signature has been checked, a request costs no SQL. */
export async function receiveAction(identifier: string, request: Request): Promise<Response> {
  const bytes = new Uint8Array(await request.arrayBuffer());
  if (bytes.length > MAX_BODY_BYTES)
    throw new Refusal('too_large', `The body may have at most ${MAX_BODY_BYTES} bytes.`);
  const source = await getSource(identifier);
  const keys = await readSourceKeys(source);
  const webhookId = explainingDamage(bytes, request.headers, () =>
    verifySignature(request.headers, bytes, keys ? keysInForce(keys, Date.now()) : []),
  );
  if (!source.enabled) throw new Refusal('forbidden', 'This source is turned off.');
  await spendRequest(source, `This source may send ${source.requestsPerMinute} requests a minute.`);
  const payload = new TextDecoder().decode(bytes);
  const fields = parseInput(actionRequest, parsePayload(payload));
  return Response.json({ success: true, ...(await acceptAction(source, { ...fields, payload, webhookId })) });
}

/** A body that was damaged on its way in can match no signature, so that is the cause to name. */
function explainingDamage<Verified>(bytes: Uint8Array, headers: Headers, verify: () => Verified): Verified {
  try {
    return verify();
  } catch (error) {
    requireUtf8(bytes, headers);
    throw error;
  }
}

function parsePayload(payload: string): unknown {
  if (isNestedDeeperThan(payload, MAX_DEPTH))
    throw new Refusal('invalid', `The body may be nested at most ${MAX_DEPTH} levels deep.`);
  try {
    return JSON.parse(payload);
  } catch (error) {
    throw new Refusal('invalid', `The body is not JSON in UTF-8: ${(error as Error).message}`);
  }
}
