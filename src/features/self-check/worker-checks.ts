// Each kind of statement that a worker makes, with the hints that it carries.

import {
  flushWindows,
  foldGroups,
  markMembers,
  postponeMembers,
  selectMarked,
  selectMembers,
} from '../../delivery/group/sql';
import {
  parkHeld,
  recheckLines,
  releaseHeld,
  selectDueHeld,
  selectInFlight,
  selectLineParts,
  selectUnrouted,
} from '../../delivery/order/sql';
import { selectCarriedEvents, storePrepared } from '../../delivery/prepare/sql';
import { INBOX_ROWS, markRouted, selectInbox, setAside } from '../../delivery/route/sql/inbox';
import { recordHeartbeat, type Settlement, settleDeliveries } from '../../delivery/settle/sql';
import { type Claimed, loadContent } from '../../delivery/sql/leased';
import { selectDue, type Waiting } from '../../delivery/sql/waiting';
import { randomId } from '../../platform/ids';
import { HOUR, MINUTE } from '../../platform/time';
import { claimJobs, settleJob } from '../../queue/sql/jobs';
import { claimDeliveries, selectExpired } from '../../queue/sql/leases';
import { promiseWake } from '../../queue/sql/promise-wake';
import { takeSnapshot } from '../../queue/sql/snapshot';
import { insertForRouting, insertMessages, payloadWithSite } from '../../store/insert-messages';
import { insertJobs, requestJobRun, selectJob } from '../../store/jobs';
import { selectPayloads } from '../../store/payloads';
import { type Check, expectSame } from './check';
import { echoJob } from './echo-job';
import { AWKWARD_TEXT, onScratch, scratchDeliveries, scratchEndpoint, scratchMessages } from './scratch';
import { describeStates, SCRATCH_SITE, selectScratchAttempts } from './sql';

async function inbox(): Promise<string> {
  const endpoint = await scratchEndpoint();
  const messages = scratchMessages(endpoint, 1000);
  await insertMessages(messages);
  await insertForRouting(messages.slice(0, 10));
  const ownInInbox = async () => (await selectInbox(true)).messages.filter(({ appId }) => appId === endpoint.appId);
  const heads = await ownInInbox();
  expectSame('Events read from the inbox', heads.length, INBOX_ROWS.oldest);
  expectSame('Those with their payload', heads.filter(({ storedPayload }) => storedPayload).length, heads.length);
  expectSame('Duplicates', heads.filter(({ duplicates }) => duplicates).length, 10);
  const payloads = await selectPayloads(messages);
  const site = JSON.stringify(SCRATCH_SITE);
  const intact = messages.filter((message) => payloads.get(message.id) === payloadWithSite(message, site));
  expectSame('Payloads that came back whole', intact.length, 1000);
  await markRouted(messages.slice(1));
  await setAside(heads.slice(0, 2).map((head) => ({ ...head, cause: AWKWARD_TEXT, faults: 1, retryAt: Date.now() })));
  expectSame('Events to be tried again', (await ownInInbox()).length, 1);
  expectSame('Events of an issue that has none', await selectUnrouted([{ endpointId: endpoint.id, subject: '0' }]), []);
  await markRouted(heads);
  expectSame('Events left in the inbox', (await ownInInbox()).length, 0);
  return '1,000 events were stored, 10 of them twice, read back whole and marked as routed.';
}

async function snapshot(): Promise<string> {
  const [busy, quiet] = [await scratchEndpoint(), await scratchEndpoint()];
  const [oldest] = await scratchDeliveries(busy, scratchMessages(busy, 2100));
  await scratchDeliveries(quiet, scratchMessages(quiet, 3));
  const first = await takeSnapshot(new Map(), []);
  const second = await takeSnapshot(new Map(), first.backlogs);
  for (const { queues } of [first, second]) {
    expectSame("The backlog's first due time", queues.get(busy.id)?.open.pending?.dueAt, oldest?.dueAt);
    expectSame('Deliveries beside the backlog', queues.get(quiet.id)?.open.pending?.count, 3);
  }
  expectSame('The backlog was skipped', second.queues.get(busy.id)?.open.pending?.count === Infinity, true);
  return 'It found 3 deliveries beside a backlog of 2,100, and skipped the backlog the second time.';
}

const lease = (rows: Waiting[], leaseMs = HOUR): Promise<Claimed[]> =>
  claimDeliveries(rows, { state: 'sending', leaseMs, isSentAsIs: () => false });

async function claim(): Promise<string> {
  const endpoint = await scratchEndpoint();
  await scratchDeliveries(endpoint, scratchMessages(endpoint, 610));
  const due = (limit: number) => selectDue('pending', [{ endpointId: endpoint.id, limit }]);
  const read = await due(600);
  const won = (await Promise.all([lease(read), lease(read)])).flat();
  expectSame('Deliveries that two racing claims took', won.length, 600);
  expectSame('Distinct ones', new Set(won.map(({ id }) => id)).size, 600);
  await lease(await due(600), -1);
  const expired = (await selectExpired(Date.now())).filter(({ endpointId }) => endpointId === endpoint.id);
  expectSame('Leases that had run out', expired.length, 10);
  expectSame('Deliveries in flight', (await selectInFlight([endpoint.id])).length, 610);
  return 'Two racing claims took each of 600 deliveries once, and 10 lost leases were found.';
}

function succeeded({ id, messageId, endpointId, leaseToken }: Claimed): Settlement {
  const answer = { statusCode: 200, response: AWKWARD_TEXT, cause: null, request: null, durationMs: 1 };
  const attempt = { id: randomId('atmpt'), deliveryId: id, messageId, endpointId, startedAt: Date.now(), ...answer };
  return {
    ...{ id, leaseToken, bodyBytes: 0, state: 'succeeded', dueAt: null, reason: null },
    ...{ failures: 0, interruptions: 0, faults: 0, manual: false, unchecked: false },
    attempt: { ...attempt, outcome: 'succeeded', manual: false },
  };
}

async function settle(): Promise<string> {
  const endpoint = await scratchEndpoint();
  const claimed = await lease(await scratchDeliveries(endpoint, scratchMessages(endpoint, 600)));
  const bodyOf = ({ id }: Claimed): string => `${id} ${AWKWARD_TEXT}`;
  await storePrepared(claimed.map((row) => ({ ...row, body: bodyOf(row), bytes: 100, extras: null })));
  const prepared = claimed.map((row) => ({ ...row, hasOwnBody: true }));
  await loadContent(prepared);
  expectSame('Bodies that came back whole', prepared.filter((row) => row.content === bodyOf(row)).length, 600);
  const results = claimed.map((row, index) => succeeded(index === 0 ? { ...row, leaseToken: 'lost' } : row));
  await recordHeartbeat(results);
  await settleDeliveries(results);
  expectSame('Deliveries', await describeStates(endpoint.id), '1 sending, 599 succeeded');
  expectSame('Attempts logged', (await selectScratchAttempts(endpoint.id)).length, 600);
  return '600 bodies and attempts were stored. The one result under a lost lease changed nothing.';
}

/** 500 deliveries, five to an issue. The oldest arrives last, because ids sort by arrival and would hide a wrong order. */
async function byIssue(state: 'collecting' | 'held') {
  const endpoint = await scratchEndpoint();
  const now = Date.now();
  const messages = scratchMessages(endpoint, 500).map((message, index) => ({ ...message, receivedAt: now - index }));
  const subjectOf = (index: number): string => `${endpoint.id}.${index % 100}`;
  const rows = await scratchDeliveries(endpoint, messages, (index) => ({ state, subject: subjectOf(index) }));
  return { endpointId: endpoint.id, messages, rows, oldest: rows.slice(0, 100) };
}

async function groups(): Promise<string> {
  const { endpointId, messages, rows, oldest } = await byIssue('collecting');
  await insertMessages(messages);
  const due = () => selectMembers('collecting', [{ endpointId, limit: 500 }]);
  await postponeMembers(rows.map((row) => ({ ...row, dueAt: Date.now() + HOUR })));
  expectSame('Due after being postponed', (await due()).length, 0);
  expectSame('Flushed', await flushWindows(oldest.map(({ subject }) => subject ?? '')), 500);
  const members = (await due()).map((row) => ({ ...row, windowId: row.subject }));
  expectSame('All took their mark', await markMembers('collecting', members), true);
  const marked = await selectMarked('collecting', members);
  expectSame('Marked', marked.length, 500);
  const fold = ({ id, subject }: Waiting): Waiting[] =>
    marked
      .filter((row) => row.subject === subject)
      .map((row) =>
        row.id === id
          ? { ...row, state: 'batching', carried: 4 }
          : { ...row, state: 'carried', carrierId: id, dueAt: null },
      );
  await foldGroups('collecting', oldest.map(fold));
  expectSame('Deliveries', await describeStates(endpointId), '100 batching, 400 carried');
  expectSame('Ready for a batch', (await selectMembers('batching', [{ endpointId, limit: 500 }])).length, 100);
  expectSame('Events carried', (await selectCarriedEvents(oldest.map(({ id }) => id))).length, 500);
  return '500 events were folded into 100 windows, and none was lost.';
}

async function held(): Promise<string> {
  const { endpointId, oldest } = await byIssue('held');
  const due = await selectDueHeld([endpointId], false);
  const firsts = new Set((await selectLineParts(due, ['held', 'pending', 'sending'])).map(({ oldestId }) => oldestId));
  expectSame('Issues whose oldest delivery was found', oldest.filter(({ id }) => firsts.has(id)).length, 100);
  await releaseHeld(oldest.map(({ id }) => ({ id, bodyBytes: 0 })));
  await parkHeld(due.map((row) => ({ ...row, until: Date.now() + HOUR })));
  await recheckLines(oldest);
  expectSame('Next in line', (await selectDueHeld([endpointId], false)).length, 100);
  expectSame('Deliveries', await describeStates(endpointId), '400 held, 100 pending');
  return 'Of 500 deliveries for 100 issues, the oldest of each was released.';
}

async function jobs(): Promise<string> {
  const now = Date.now();
  const rows = Array.from({ length: 500 }, (_, index) => ({
    id: randomId('job'),
    input: {},
    dueAt: index < 4 ? now - MINUTE : now + HOUR,
  }));
  await insertJobs(echoJob, rows);
  const claimed = [...(await claimJobs(3, 2)), ...(await claimJobs(3, 8))];
  expectSame('Distinct jobs claimed', new Set(claimed.map(({ id }) => id)).size, 4);
  expectSame('Claims', claimed.length, 4);
  const [asked = '', other = ''] = claimed.map(({ id }) => id);
  await requestJobRun(echoJob, { id: asked, input: {}, dueAt: now + HOUR });
  for (const job of claimed) await settleJob(job, { status: 'finished', nextAt: null, error: null, tries: 0 });
  expectSame('A job that was asked for again', (await selectJob(asked))?.status, 'running');
  expectSame('A job that was not', (await selectJob(other))?.status, 'finished');
  return 'The 4 due jobs among 500 were each claimed once, and settled.';
}

async function wake(): Promise<string> {
  const now = Date.now();
  const promise = (at: number): Promise<boolean> => promiseWake(at, now, at);
  const won = [await promise(now + 2 * MINUTE), await promise(now + 3 * MINUTE), await promise(now + MINUTE)];
  expectSame('A first, a later and an earlier promise', won, [true, false, true]);
  return 'A later wake-up was turned down, and an earlier one taken.';
}

const check = (name: string, matters: string, work: () => Promise<string>): Check => ({
  name,
  matters,
  run: onScratch(work),
});

export const WORKER_CHECKS: Check[] = [
  check('Events are stored and routed', 'Every event passes through the inbox.', inbox),
  check('A worker sees what is due', 'It decides everything by this one statement.', snapshot),
  check('Two workers cannot claim the same delivery', 'Otherwise deliveries are sent twice, or not at all.', claim),
  check('Results are written under their lease', 'Otherwise the log is wrong, and deliveries repeat.', settle),
  check('Updates are coalesced', 'Coalescing and batching rest on these statements.', groups),
  check('Ordered deliveries are released oldest first', 'Otherwise an ordered endpoint stalls.', held),
  check('Jobs are claimed and settled', 'Replays, schedules and inbound actions run as jobs.', jobs),
  check('An update says whether it changed a row', 'Workers decide by this who has won a race.', wake),
];
