import { setTimeout as sleep } from 'node:timers/promises';
import { newSecret } from '../../../src/endpoints/signing-secret';
import { SECOND } from '../../../src/platform/time';
import { Feed, UnknownCursor } from './feed';
import type { ListenFlags } from './flags';
import { forward } from './forward';
import { readState, stateFileOf, writeState } from './state';

/** A poll that finds nothing. docs/polling.md has the prices and the method. */
const IDLE_POLL = { statements: 4, dollars: 0.000009 };

/** An event's text must not be able to steer the terminal. */
function say(line: string): void {
  console.log(`${new Date().toTimeString().slice(0, 8)}  ${line.replace(/\p{Cc}/gu, ' ')}`);
}

function costOf(intervalSeconds: number): string {
  const polls = Math.round(3600 / intervalSeconds);
  const dollars = Number((polls * IDLE_POLL.dollars).toPrecision(2));
  return `Polling every ${intervalSeconds} s costs ${polls} API requests and ${polls * IDLE_POLL.statements} SQL statements an hour when idle: about $${dollars} on Forge, billed to the app's developer.`;
}

/** Runs until it is stopped. The position is saved after each event, so a kill repeats at most one. */
export async function listen(flags: ListenFlags): Promise<never> {
  const file = stateFileOf(flags);
  const saved = readState(file);
  const feed = new Feed(flags, say);
  const end = await feed.end();
  const resumes = saved !== undefined && !flags.fromNow;
  const state = { secret: saved?.secret ?? newSecret(), cursor: resumes ? saved.cursor : end };
  const moveTo = (cursor: string): void => {
    if (cursor !== state.cursor) writeState(file, Object.assign(state, { cursor }));
  };
  writeState(file, state);
  console.log(
    [
      `Forwarding ${resumes ? 'the events since the last run' : 'new events'} to ${flags.forward}`,
      costOf(flags.intervalSeconds),
      `Listening until Ctrl+C. The signing secret is ${state.secret}`,
    ].join('\n'),
  );
  for (;;) {
    const { events, cursor, done } = await feed.read({ iterator: state.cursor }).catch(async (error) => {
      if (!(error instanceof UnknownCursor)) throw error;
      say('The site does not know the saved position, so it has been started afresh. Going on from now.');
      return { events: [], cursor: await feed.end(), done: true };
    });
    for (const event of events) {
      await forward(event, { url: flags.forward, secret: state.secret, say });
      moveTo(event.cursor);
    }
    moveTo(cursor);
    if (done) await sleep(flags.intervalSeconds * SECOND);
  }
}
