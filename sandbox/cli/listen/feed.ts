import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { listAt, parsedOrNothing, textAt } from '../../../src/platform/json';
import { itemTexts, memberText } from '../../../src/platform/json-text';
import { describeError } from '../../../src/platform/log';
import { parseRetryAfter } from '../../../src/platform/retry-after';
import { SECOND } from '../../../src/platform/time';
import { StartupError } from '../../startup-error';
import type { ListenFlags } from './flags';

/** A web trigger has 55 seconds. */
const TIMEOUT_MS = 60 * SECOND;
const PAUSE_MS = { first: SECOND, most: 30 * SECOND };
/** No event comes after this, so asking for those gives the feed's end, whatever this machine's clock says. */
const FAR_FUTURE = '9999-01-01T00:00:00Z';

const pageShape = z.object({
  data: z.array(
    z.object({
      id: z.string(),
      eventType: z.string(),
      cursor: z.string(),
      rawPayload: z.string().optional(),
      contentType: z.string().default('application/json'),
    }),
  ),
  iterator: z.string(),
  done: z.boolean(),
});

export type FeedEvent = z.output<typeof pageShape>['data'][number] & { body: string };
type Page = { events: FeedEvent[]; cursor: string; done: boolean };
type Fault = { cause: string; isUnreachable?: true; waitMs?: number };

/** The site does not know the cursor: it was installed anew, or its sandbox was started afresh. */
export class UnknownCursor extends StartupError {}

/** Reads the site's events. Once the site has answered, it waits out any fault that can pass. */
export class Feed {
  #hasAnswered = false;

  constructor(
    private readonly flags: ListenFlags,
    private readonly say: (line: string) => void,
  ) {}

  async end(): Promise<string> {
    let page = await this.read({ after: FAR_FUTURE });
    while (!page.done) page = await this.read({ after: FAR_FUTURE, iterator: page.cursor });
    return page.cursor;
  }

  async read(query: Record<string, string>): Promise<Page> {
    for (let faults = 0; ; faults++) {
      const result = await this.#ask(query);
      if ('events' in result) {
        if (faults > 0) this.say('The API answers again.');
        this.#hasAnswered = true;
        return result;
      }
      if (result.isUnreachable && !this.#hasAnswered) throw new StartupError(`${result.cause} Check HOOKLINE_API_URL.`);
      if (faults === 0) this.say(`${result.cause} Trying again until it answers.`);
      await sleep(Math.max(result.waitMs ?? 0, Math.min(PAUSE_MS.most, PAUSE_MS.first * 2 ** faults)));
    }
  }

  async #ask(query: Record<string, string>): Promise<Page | Fault> {
    const { apiUrl, apiKey, filter } = this.flags;
    let response: Response;
    let text: string;
    try {
      response = await fetch(`${apiUrl}/api/v1/events?${new URLSearchParams({ ...filter, ...query })}`, {
        headers: { authorization: `Bearer ${apiKey}` },
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      text = await response.text();
    } catch (error) {
      return { cause: `The API cannot be reached (${causeOf(error)}).`, isUnreachable: true };
    }
    const { status, headers } = response;
    if (status === 429 || status >= 500)
      return { cause: `The API answered ${status}.`, waitMs: parseRetryAfter(headers.get('retry-after'), Date.now()) };
    if (!response.ok) throw refusalIn(status, parsedOrNothing(text));
    return pageIn(text);
  }
}

/** A refused connection to a name with several addresses has a code but no message. */
export function causeOf(error: unknown): string {
  return describeError(error) || ((error as { cause?: { code?: string } }).cause?.code ?? 'no cause was given');
}

/** A payload is cut out as text, since parsing it would round large integers. */
function pageIn(text: string): Page {
  const { data: page } = pageShape.safeParse(parsedOrNothing(text));
  if (!page) throw new StartupError("The answer is not one of Hookline's. Check HOOKLINE_API_URL.");
  const texts = itemTexts(memberText(text, 'data') ?? '');
  const events = page.data.map((event, index) => ({
    ...event,
    body: event.rawPayload ?? memberText(texts[index] ?? '', 'payload') ?? '',
  }));
  return { events, cursor: page.iterator, done: page.done };
}

function refusalIn(status: number, body: unknown): StartupError {
  const [problem] = listAt(body, 'detail');
  const detail = textAt(problem, 'msg') ?? textAt(body, 'detail');
  const advice = status === 401 || status === 403 ? 'Check HOOKLINE_API_KEY.' : !detail && 'Check HOOKLINE_API_URL.';
  const message = [`The API answered ${status}.`, detail, advice].filter(Boolean).join(' ');
  return listAt(problem, 'loc').includes('iterator') ? new UnknownCursor(message) : new StartupError(message);
}
