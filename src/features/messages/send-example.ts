import { readyForReplay } from '../../delivery/route/resend';
import { publish } from '../../events/publish';
import type { Endpoint } from '../../model/endpoint';
import type { NewMessage } from '../../model/message';
import { randomId } from '../../platform/ids';
import { listAt } from '../../platform/json';
import { invalidFields } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { currentSchema } from './registry/json-schema';
import { findEventTypes, getEventType } from './registry/manage';

/** Svix's name for a test message, which needs no definition. */
const PING = { type: 'svix.ping', example: { success: true } };

async function examplesOf(name: string): Promise<unknown[]> {
  const [type] = name === PING.type ? await findEventTypes([name]) : [await getEventType(name)];
  const examples = listAt(type && currentSchema(type), 'examples');
  return name === PING.type && examples.length === 0 ? [PING.example] : examples;
}

/** Sends one of the `examples` in a type's schema to this endpoint alone. */
export async function sendExample(endpoint: Endpoint, type: string, index = 0): Promise<NewMessage> {
  const example = (await examplesOf(type))[index];
  if (example === undefined)
    throw invalidFields({ path: ['exampleIndex'], message: `The schema of ${type} has no example ${index}.` });
  await readyForReplay(endpoint);
  const [payload, now] = [JSON.stringify(example), Date.now()];
  // As a posted message with no issue, so that nothing in the app acts on an example of a deletion.
  const message: NewMessage = {
    id: randomId('msg'),
    appId: endpoint.appId,
    source: 'api',
    type,
    onlyEndpointId: endpoint.id,
    occurredAt: now,
    tiebreak: 0,
    receivedAt: now,
    bytes: wireBytes(payload),
    payload,
  };
  await publish([message]);
  return message;
}
