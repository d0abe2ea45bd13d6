import { listAt, textAt } from '../../src/platform/json';
import { isoTime, MINUTE } from '../../src/platform/time';
import { sandboxUrl } from '../forge/network';
import type { ApiClient } from '../http/api-client';
import { issueCommented, issueCreated, issueEdited, lastIssueNumber } from '../jira/sample-events';
import type { Sandbox } from '../sandbox';
import { type DemoReceiver, outcomeOf, type Received, titleOf } from './receiver';

const ENDPOINT = '/app/jira/endpoint/demo-receiver';
const TIMEOUT_MS = 60_000;
const DUPLICATE_WAIT_MS = 1500;
const EDITS = 30;
const LOST_AGO_MINUTES = 10;

export interface Stage {
  sandbox: Sandbox;
  api: ApiClient;
  receiver: DemoReceiver;
  say(line: string): void;
}

/** Points the demo's endpoint at this run's receiver, creating it the first time. */
export async function connectReceiver({ api, receiver }: Stage, port: number): Promise<void> {
  const url = sandboxUrl(port, '/webhooks');
  const updated = await api('PATCH', ENDPOINT, { url, disabled: false });
  if (updated.status === 404)
    await api('POST', '/app/jira/endpoint', { url, uid: 'demo-receiver', description: 'Demo receiver' });
  receiver.secret = textAt((await api('GET', `${ENDPOINT}/secret`)).body, 'key');
}

export function describe(received: Received): string {
  return `   <- ${titleOf(received)} (${received.id.slice(0, 12)}…): ${outcomeOf(received)}`;
}

async function delivery(
  { sandbox, receiver }: Pick<Stage, 'sandbox' | 'receiver'>,
  key: string,
  type: string,
): Promise<Received> {
  const { clock } = sandbox.platform;
  for (const giveUpAt = clock.now() + TIMEOUT_MS; clock.now() < giveUpAt; await clock.sleep(50)) {
    const found = receiver.received.find(
      ({ event, status }) => event.type === type && status === 204 && textAt(event.data, 'issue', 'key') === key,
    );
    if (found) return found;
  }
  throw new Error(`the receiver got no ${type} within a minute.`);
}

/** Every line after a step's heading reports what the receiver or the log really shows. */
export async function playStory({ sandbox, api, receiver, say }: Stage): Promise<void> {
  const { clock } = sandbox.platform;
  const number = 1 + lastIssueNumber(sandbox.jira);
  // First, since Jira's search takes in changes in the order in which they are made.
  const lostAt = await loseEvent({ sandbox, api }, number + 1);
  const key = `DEMO-${number}`;
  const ofThisIssue = (): Received[] =>
    receiver.received.filter(({ event }) => textAt(event.data, 'issue', 'key') === key);
  const delivered = (type: string): Promise<Received> => delivery({ sandbox, receiver }, key, type);

  say(`1. ${key} is created.`);
  const created = issueCreated(number, clock.now(), { summary: 'Checkout fails with an expired card' });
  await sandbox.emit([created]);
  await delivered('issue.created');

  say(`2. It is edited ${EDITS} times. Hookline waits for 5 quiet seconds.`);
  for (let edit = 1; edit <= EDITS; edit++) {
    await sandbox.emit([issueEdited(number, clock.now(), edit)]);
    await clock.sleep(20);
  }
  await delivered('issue.updated');
  say(`   ${EDITS} edits became ${ofThisIssue().length - 1} webhook.`);

  say('3. Forge delivers the first event a second time.');
  const before = ofThisIssue().length;
  await sandbox.emit([created]);
  await clock.sleep(DUPLICATE_WAIT_MS);
  say(
    ofThisIssue().length === before
      ? '   The duplicate was dropped: the receiver got nothing.'
      : '   The duplicate was NOT dropped.',
  );

  say('4. A comment is added while the receiver is down. Hookline retries in about 5 seconds.');
  receiver.failures = 1;
  await sandbox.emit([issueCommented(number, clock.now(), 'Reproduced on staging.')]);
  const { id } = await delivered('comment.created');
  await clock.sleep(500);
  const attempts = listAt((await api('GET', `/app/jira/attempt/msg/${id}?order=ascending`)).body, 'data');
  say(
    `   The retry succeeded. The log shows ${attempts.length} attempts: ${attempts.map((attempt) => textAt(attempt, 'responseStatusCode')).join(', then ')}.`,
  );

  if (lostAt !== undefined) await findLostEvent({ sandbox, api, receiver, say }, `DEMO-${number + 1}`, lostAt);
}

/** Gives its time; nothing in a data folder that is too young to have such a past. */
async function loseEvent(
  { sandbox, api }: Pick<Stage, 'sandbox' | 'api'>,
  number: number,
): Promise<number | undefined> {
  const at = sandbox.platform.clock.now() - LOST_AGO_MINUTES * MINUTE;
  if (at < Date.parse(textAt((await api('GET', '/catch-up')).body, 'logStartsAt') ?? '')) return undefined;
  await sandbox.lose([issueCreated(number, at, { summary: 'Refunds are booked twice' })]);
  return at;
}

async function findLostEvent({ sandbox, api, receiver, say }: Stage, key: string, at: number): Promise<void> {
  say(
    `5. ${key} was created ${LOST_AGO_MINUTES} minutes ago, and Forge lost the event. Hookline compares Jira with its log, which takes about 12 seconds.`,
  );
  await api('POST', '/catch-up', { since: isoTime(at), until: isoTime(at + MINUTE) });
  const { event } = await delivery({ sandbox, receiver }, key, 'issue.created');
  say(`   The lost event was found, and sent with "recovered": ${event.data?.recovered}.`);
}
