import { setTimeout as sleep } from 'node:timers/promises';
import { signingHeaders, withSvixHeaders } from '../../../src/delivery/send/sign';
import { parsedOrNothing, textAt } from '../../../src/platform/json';
import { clip } from '../../../src/platform/text';
import { SECOND } from '../../../src/platform/time';
import { causeOf, type FeedEvent } from './feed';

const TIMEOUT_SECONDS = 30;
const PAUSE_MS = SECOND;
const MOST_ATTEMPTS = 3;
/** What a proxy answers while the server behind it restarts. */
const DOWN_STATUSES = [502, 503, 504];

interface Attempt {
  outcome: 'taken' | 'failed' | 'down';
  words: string;
}

export interface Receiver {
  url: string;
  secret: string;
  say(line: string): void;
}

/** Waits for a receiver that is down. One that fails an event gets a few attempts, so that the next is not held up for good. */
export async function forward(event: FeedEvent, receiver: Receiver): Promise<void> {
  const issueKey = textAt(parsedOrNothing(event.body), 'data', 'issue', 'key');
  const label = [event.eventType, issueKey && clip(issueKey, 60), event.id].filter(Boolean).join('  ');
  let [failures, wasDown] = [0, false];
  for (;;) {
    const { outcome, words } = await attempt(event, receiver);
    const say = (next: string): void => receiver.say(`${label}  ${words}${next}`);
    if (outcome === 'taken') return say('');
    if (outcome === 'failed' && ++failures === MOST_ATTEMPTS) return say(`; skipped after ${MOST_ATTEMPTS} attempts`);
    if (outcome === 'failed') say('; trying again');
    else if (!wasDown) say('; waiting for the receiver');
    wasDown = outcome === 'down';
    await sleep(PAUSE_MS);
  }
}

async function attempt({ id, body, contentType }: FeedEvent, { url, secret }: Receiver): Promise<Attempt> {
  const signed = withSvixHeaders(signingHeaders(id, body, [secret], Date.now()));
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': contentType, ...signed },
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * SECOND),
    });
    await response.body?.cancel().catch(() => {});
    const { ok, status } = response;
    return { outcome: ok ? 'taken' : DOWN_STATUSES.includes(status) ? 'down' : 'failed', words: String(status) };
  } catch (error) {
    return (error as Error).name === 'TimeoutError'
      ? { outcome: 'failed', words: `no answer in ${TIMEOUT_SECONDS} s` }
      : { outcome: 'down', words: causeOf(error) };
  }
}
