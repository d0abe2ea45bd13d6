// The statements of replay and retention.

import { markRouted } from '../../delivery/route/sql/inbox';
import {
  hastenDeliveries,
  requeueDeliveries,
  selectBusyWithReplays,
  selectReplayable,
  supersedeDeliveries,
} from '../../delivery/route/sql/requeue';
import { abandonWaiting } from '../../delivery/settle/sql';
import type { Endpoint } from '../../model/endpoint';
import { randomId } from '../../platform/ids';
import { DAY } from '../../platform/time';
import { insertNew } from '../../store/driver/insert-new';
import { insertMessages } from '../../store/insert-messages';
import { type ReplayCriteria, selectLoggedPage, selectMissedPage, sliceRowsFor } from '../../store/log/replay-matches';
import { trimLog } from '../../store/log/trim-oldest';
import { selectPayloads } from '../../store/payloads';
import { attempts } from '../../store/schema/pipeline';
import { type Check, expectSame } from './check';
import { onScratch, scratchDeliveries, scratchEndpoint, scratchMessages } from './scratch';
import { describeStates, selectScratchAttempts } from './sql';

const EVENTS = 1000;
const UNSENT = 50;
/** One step is enough for these rows. A trim that keeps asking for more is stopped, and found out by what it left. */
const TRIM_STEPS = 4;

/** Every tenth delivery failed, at the time given, and the last events have none. */
async function scratchLog(endpoint: Endpoint, from: number, failedAt: number) {
  const messages = scratchMessages(endpoint, EVENTS, from);
  await insertMessages(messages);
  await markRouted(messages);
  const rows = await scratchDeliveries(endpoint, messages.slice(0, -UNSENT), (index) => ({
    ...{ dueAt: null, prepared: true },
    ...(index % 10 === 0 ? { state: 'failed', updatedAt: failedAt } : { state: 'succeeded' }),
  }));
  await insertNew(
    attempts,
    rows.map(({ id, messageId, state, createdAt }) => ({
      ...{ id: randomId('atmpt'), deliveryId: id, messageId, endpointId: endpoint.id, startedAt: createdAt },
      ...{ manual: false, durationMs: 1, response: '', statusCode: state === 'failed' ? 500 : 200 },
      outcome: state === 'failed' ? ('failed' as const) : ('succeeded' as const),
    })),
  );
  return messages;
}

async function replay(): Promise<string> {
  const [endpoint, now] = [await scratchEndpoint(), Date.now()];
  await scratchLog(endpoint, now - DAY, now - DAY);
  const criteria: ReplayCriteria = { since: 0, until: now, asOf: now, states: ['failed'] };
  const page = { limit: EVENTS, iterator: null, sliceRows: await sliceRowsFor(endpoint.appId) };
  const failed = await selectLoggedPage([endpoint.id], { ...criteria, statusCodeClass: 500 }, page);
  expectSame('Failures found', failed.rows.length, 95);
  expectSame('Missed events found', (await selectMissedPage(endpoint, criteria, page)).rows.length, UNSENT);
  const rows = await selectReplayable(failed.rows.map(({ deliveryId }) => deliveryId));
  expectSame('Started over', await requeueDeliveries(rows, ['failed'], endpoint, now), 95);
  await hastenDeliveries(rows, Date.now());
  expectSame('Endpoints busy with replays', (await selectBusyWithReplays([endpoint.id], 95)).length, 1);
  await supersedeDeliveries(rows.slice(0, 5));
  await abandonWaiting(endpoint, 'failed', 'The trial is over.');
  expectSame('Deliveries', await describeStates(endpoint.id), '5 canceled, 90 failed, 855 succeeded');
  return 'Among 1,000 events, the 95 failed and 50 missed were found, and the failed started over.';
}

async function retention(): Promise<string> {
  const [endpoint, now] = [await scratchEndpoint(), Date.now()];
  const messages = await scratchLog(endpoint, now - 100 * DAY, now - DAY);
  const repeat = async (step: () => Promise<boolean>): Promise<boolean> => {
    for (let steps = 0; steps < TRIM_STEPS; steps++) if (!(await step())) return true;
    return false;
  };
  await trimLog({ state: 'routed', until: now - 90 * DAY, keepFailuresAfter: now - 7 * DAY }, { repeat });
  expectSame('Deliveries left', await describeStates(endpoint.id), '95 failed');
  expectSame('Attempts left', (await selectScratchAttempts(endpoint.id)).length, 95);
  expectSame('Events left', (await selectPayloads(messages)).size, 95);
  return 'Of 1,000 old events, all were removed but the 95 with a recent failure.';
}

export const LOG_CHECKS: Check[] = [
  { name: 'A replay finds what to send again', matters: 'This is how a failure is made good.', run: onScratch(replay) },
  {
    name: 'Retention removes what is old, and no more',
    matters: 'Otherwise the database fills, or failures cannot be replayed.',
    run: onScratch(retention),
  },
];
