import { z } from 'zod';
import { spendRequest } from '../../api/spend-request';
import { randomId } from '../../platform/ids';
import { Refusal } from '../../platform/refusal';
import { acceptActions } from './accept';
import { SENDERS } from './senders';
import { enveloped, nameInput, parseBody } from './senders/sender';
import type { Source } from './types';

/** What is left out is taken from the sender's sample. */
export const testInput = z.strictObject({ eventType: nameInput.optional(), data: z.unknown().optional() });

/** Runs the source's rules as for a real request, so it may change Jira. Gives the action's id. */
export async function sendTest(source: Source, input: z.output<typeof testInput>): Promise<string> {
  if (!source.enabled) throw new Refusal('forbidden', 'This source is turned off.');
  await spendRequest(source, `This source may send ${source.requestsPerMinute} requests a minute.`);
  const { sample } = SENDERS[source.sender];
  const { json } = parseBody(JSON.stringify(input.data ?? sample.data));
  const eventType = input.eventType ?? sample.eventType;
  const [answer] = await acceptActions(source, [enveloped(eventType, randomId('test'), json)]);
  return answer?.actionId ?? '';
}
