import { z } from 'zod';
import { appIdFor } from '../../api/access';
import type { ApiKey } from '../../api/keys';
import { contentQuery, messageFilterQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { messageShape } from '../../api/shapes';
import { messageOut } from '../../api/wire';
import { keepOptInForReader } from '../../events/opt-in';
import { stringifyJson } from '../../platform/json-text';
import { parseInput } from '../../platform/refusal';
import { SECOND } from '../../platform/time';
import { selectPayloads } from '../../store/payloads';
import { awaitFeed } from './read-feed';

const MOST_EVENTS = 1000;
const MOST_WAIT_SECONDS = 20;
/** How soon a client comes back when more is waiting, and after a fault. */
const RETRY_MS = { behind: 50, fault: 5 * SECOND };

const cursorInput = z
  .string()
  .regex(/^\d{1,15}$/, 'This is not a position that this site has given out.')
  .transform(Number)
  .optional();
const waitInput = z.coerce.number().min(0).max(MOST_WAIT_SECONDS).describe('Seconds to wait for an event.');
const limitInput = z.coerce.number().int().min(1).max(MOST_EVENTS);

const eventsQuery = messageFilterQuery.extend({
  ...contentQuery.shape,
  iterator: cursorInput.describe("The last answer's iterator. Without it, reading starts at the oldest event."),
  cursor: cursorInput.describe('Another name for iterator.'),
  app: z.string().optional().describe('Only the events of this application.'),
  limit: limitInput.default(100),
  wait: waitInput.default(0),
});

const eventShape = messageShape.extend({ appId: z.string(), cursor: z.string() });

const eventsShape = z.object({ data: z.array(eventShape), iterator: z.string(), done: z.boolean() });

async function readEvents(key: ApiKey, query: z.output<typeof eventsQuery>): Promise<z.infer<typeof eventsShape>> {
  const appId = query.app ? await appIdFor(key, query.app) : (key.appId ?? undefined);
  await keepOptInForReader(appId, query.event_types);
  const request = { ...query, appId, types: query.event_types, cursor: query.iterator ?? query.cursor };
  const { entries, cursor, done } = await awaitFeed(request, query.wait * SECOND);
  const payloads = await selectPayloads(query.with_content ? entries : []);
  const data = entries.map((entry) => ({
    ...messageOut(entry, payloads.get(entry.id)),
    appId: entry.appId,
    cursor: String(entry.position),
  }));
  return { data, iterator: String(cursor), done };
}

function streamOut({ data, iterator, done }: z.infer<typeof eventsShape>, from: number, retryMs: number): string {
  const events = data.map((event) => `id: ${event.cursor}\ndata: ${stringifyJson(event)}\n\n`);
  // Not every client takes an id from a block with no data, and it must get past what the filter left out.
  if (iterator !== (data.at(-1)?.cursor ?? String(from))) events.push(`event: cursor\nid: ${iterator}\ndata: {}\n\n`);
  return `${events.join('')}: heartbeat\nretry: ${done ? retryMs : RETRY_MS.behind}\n\n`;
}

export const FEED_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/events',
    summary: 'Read events from a cursor',
    reach: 'any',
    query: eventsQuery,
    response: eventsShape,
    run: ({ key, query }) => readEvents(key, query),
  }),
  route({
    method: 'GET',
    path: '/events/stream',
    summary: 'Read events as Server-Sent Events, resuming by Last-Event-ID',
    reach: 'any',
    query: eventsQuery.extend({
      limit: limitInput.default(250),
      wait: waitInput.default(4),
      retry: z.coerce.number().min(0.05).max(3600).default(1).describe('Seconds before the client reconnects.'),
    }),
    contentType: 'text/event-stream',
    textOnFault: `: events cannot be read just now\nretry: ${RETRY_MS.fault}\n\n`,
    async run({ key, query, headers }) {
      const from = parseInput(cursorInput, headers.get('last-event-id') || undefined) ?? query.iterator ?? query.cursor;
      const events = await readEvents(key, { ...query, iterator: from });
      return streamOut(events, from ?? 0, Math.round(query.retry * SECOND));
    },
  }),
];
