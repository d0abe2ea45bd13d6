import type { Context } from 'hono';
import { z } from 'zod';
import { getEndpoint } from '../endpoints/manage';
import type { Endpoint } from '../model/endpoint';
import { JIRA_APP_ID, JIRA_APP_UID } from '../model/message';
import { derivedId } from '../platform/ids';
import { invalidFields, parseInput, Refusal } from '../platform/refusal';
import { selectMessage } from '../store/log';
import type { MessageRow } from '../store/schema/pipeline';

const MAX_REQUEST_BYTES = 1_000_000;

export async function bodyOf<Schema extends z.ZodType>(context: Context, schema: Schema): Promise<z.output<Schema>> {
  const text = await context.req.text();
  if (Buffer.byteLength(text) > MAX_REQUEST_BYTES)
    throw new Refusal('too_large', `A request may have at most ${MAX_REQUEST_BYTES} bytes.`);
  return parseInput(schema, parseJson(text || '{}'));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalidFields({ path: [], message: `The body is not JSON: ${(error as Error).message}` });
  }
}

export function queryOf<Schema extends z.ZodType>(context: Context, schema: Schema): z.output<Schema> {
  return parseInput(schema, context.req.query());
}

export const timeInput = z.iso
  .datetime({ offset: true, error: 'Give a time in ISO 8601, such as 2026-03-02T09:30:00Z.' })
  .transform(Date.parse);

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(250).default(50),
  iterator: z.string().optional(),
  order: z.enum(['ascending', 'descending']).optional(),
});

export function appIdOf(context: Context): string {
  const app = context.req.param('app');
  if (app !== JIRA_APP_ID && app !== JIRA_APP_UID) throw new Refusal('not_found', 'There is no such application.');
  return JIRA_APP_ID;
}

export function endpointOf(context: Context): Promise<Endpoint> {
  return getEndpoint(appIdOf(context), context.req.param('endpoint') ?? '');
}

/** A posted message's id derives from its `eventId`, which is how one is refused a second time. */
export const messageIdOfEvent = (appId: string, eventId: string): string => derivedId('msg', 'api', appId, eventId);

export async function messageOf(context: Context): Promise<MessageRow> {
  const [appId, name] = [appIdOf(context), context.req.param('message') ?? ''];
  const message = await selectMessage(appId, [name, messageIdOfEvent(appId, name)]);
  if (!message) throw new Refusal('not_found', 'There is no such message.');
  return message;
}
