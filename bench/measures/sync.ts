import type { Fault, PlatformCall } from '../../sandbox/forge/faults';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { groupBy } from '../../src/platform/collections';
import { type JsonObject, textAt } from '../../src/platform/json';
import { DAY, SECOND } from '../../src/platform/time';
import {
  type Bench,
  type Finding,
  type Measure,
  type MeasuredSite,
  percentile,
  scaled,
  slowDown,
  withSite,
} from './measure';
import { runTask, watchCost } from './task';

const EDIT_EVERY_MS = 10_007;
/** A prime, so that the edits fall both behind the sync and ahead of it. */
const EDIT_STRIDE = 7919;
const FAULTS = 35;
/** An edit may wait for the page that is going out and the rest of the one before, and never for the whole sync. */
const LONGEST_WAIT_MS = 10 * SECOND;

const isInsert = ({ body }: PlatformCall): boolean =>
  body.includes('insert into messages') && body.includes('"hookline","issue.synced"');
const isNextPage = ({ kind, body }: PlatformCall): boolean => kind === 'jira' && body.includes('nextPageToken');
const isProgress = ({ kind, body }: PlatformCall): boolean => kind === 'sql' && body.includes('isRechecking');

/** Each is struck in turn. The last is a page token that has expired. */
const WEAK_POINTS: [(call: PlatformCall) => boolean, Fault][] = [
  [isNextPage, { kill: 'after' }],
  [isInsert, { kill: 'before' }],
  [isInsert, { kill: 'after' }],
  [isProgress, { kill: 'before' }],
  [isProgress, { kill: 'after' }],
  [({ kind }) => kind === 'http', { kill: 'after' }],
  [isNextPage, { fail: 'before', status: 400 }],
];

/** Spreads faults over the second half of the sync, so that the first shows what the sync alone does to new events. */
function strikeSecondHalf(site: MeasuredSite, count: number, most: number): { at: number; fault: Fault }[] {
  const struck: { at: number; fault: Fault }[] = [];
  site.sandbox.runtime.interceptors.add((call) => {
    const isDue = struck.length < most && site.arrivals.length > count * (0.5 + (0.45 * struck.length) / most);
    const [isAt, fault] = WEAK_POINTS[struck.length % WEAK_POINTS.length] ?? [];
    if (!isDue || !fault || !isAt?.(call)) return undefined;
    struck.push({ at: site.now(), fault });
    return fault;
  });
  return struck;
}

/** Forge reports each edit. Gives a function that stops them, and gives their number. */
function keepEditing({ sandbox, now }: MeasuredSite, count: number): () => number {
  let [edits, isStopped] = [0, false];
  const edit = async (): Promise<void> => {
    if (isStopped) return;
    sandbox.platform.clock.after(EDIT_EVERY_MS, edit);
    const event = issueEdited(1 + ((++edits * EDIT_STRIDE) % count), now(), edits);
    await sandbox.jira.absorb(event);
    await sandbox.events.trigger(event);
  };
  sandbox.platform.clock.after(EDIT_EVERY_MS, edit);
  return () => {
    isStopped = true;
    return edits;
  };
}

interface Received {
  type: string;
  issueId: string | undefined;
  summary: string | undefined;
  happenedAt: number;
  waitMs: number;
}

/** A crash may repeat a request under the same webhook-id, and then the first counts. */
function receivedBy({ arrivals }: MeasuredSite): Received[] {
  const firsts = new Map(arrivals.toReversed().map((arrival) => [arrival.headers['webhook-id'], arrival]));
  return [...firsts.values()].map(({ at, body }) => {
    const { type, timestamp, data } = JSON.parse(body);
    const [issueId, summary] = [textAt(data, 'issue', 'id'), textAt(data, 'issue', 'fields', 'summary')];
    return { type, issueId, summary, happenedAt: Date.parse(timestamp), waitMs: at - Date.parse(timestamp) };
  });
}

/** The issues that a receiver which keeps the newest timestamp would now lack, or hold an old state of. */
function wrongInCopy({ sandbox }: MeasuredSite, received: Received[]): number {
  const oldestFirst = received.toSorted((a, b) => a.happenedAt - b.happenedAt);
  const copy = new Map(oldestFirst.map(({ issueId, summary }) => [issueId, summary]));
  return sandbox.jira.issues.all().filter(({ id, fields }) => copy.get(id) !== fields.summary).length;
}

function syncOf(bench: Bench, count: number, work: string, endpoint: JsonObject): Promise<Finding[]> {
  return withSite(bench, {}, async (site) => {
    const { sandbox } = site;
    await sandbox.lose(
      Array.from({ length: count }, (_, index) => issueCreated(index + 1, site.now() - DAY + index * SECOND)),
    );
    await site.addEndpoints(1, { ...endpoint, options: { coalesce: null } });
    slowDown(bench, sandbox);
    const stopEditing = keepEditing(site, count);
    await sandbox.run(300);
    const start = site.now();
    const faults = Math.max(WEAK_POINTS.length, scaled(bench, FAULTS));
    const struck = strikeSecondHalf(site, count, faults);
    const cost = watchCost(site);
    const { data, minutes } = await runTask(site, '/app/jira/endpoint/e0/sync', { projects: ['DEMO'] });
    const edits = stopEditing();
    await sandbox.run(300);

    const received = receivedBy(site);
    const byType = groupBy(received, ({ type }) => type);
    const [synced, updated] = [byType.get('issue.synced') ?? [], byType.get('issue.updated') ?? []];
    const issues = new Set(synced.map(({ issueId }) => issueId)).size;
    const [counted, wrong] = [Number(textAt(data, 'messagesSent')), wrongInCopy(site, received)];
    const kills = struck.filter(({ fault }) => 'kill' in fault).length;
    const waitsIn = (from: number, to: number): number[] =>
      updated.filter(({ happenedAt }) => happenedAt >= from && happenedAt < to).map(({ waitMs }) => waitMs);
    const inWords = (waits: number[]): string =>
      `median ${percentile(waits, 0.5)} ms, longest ${percentile(waits, 1)} ms, of ${waits.length}`;
    const troubledFrom = (struck[0]?.at ?? Infinity) - LONGEST_WAIT_MS;
    const beside = waitsIn(start, troubledFrom);
    return [
      {
        work: `${work}, through ${kills} crashes and ${struck.length - kills} expired page tokens`,
        result: `${cost().text}, in ${minutes} minutes; ${issues} issues in ${synced.length} events, and the task counts ${counted}; ${site.arrivals.length - received.length} requests repeated with the same webhook-id`,
        holds: struck.length === faults && [issues, synced.length, counted].every((each) => each === count),
      },
      {
        work: 'Edits meanwhile',
        result: `${updated.length} of ${edits} arrived; ${wrong} issues are wrong in the receiver's copy`,
        holds: updated.length === edits && wrong === 0,
      },
      {
        work: "An edit's wait beside the sync",
        result: `${inWords(beside)} (target ${LONGEST_WAIT_MS}). Before the sync: ${inWords(waitsIn(0, start))}. Among the crashes: ${inWords(waitsIn(troubledFrom, Infinity))}`,
        holds: percentile(beside, 1) <= LONGEST_WAIT_MS,
      },
    ];
  });
}

/** The throttled endpoint takes less than Jira's quota lets the sync read, so a backlog would build up if it could. */
export const firstSync: Measure = async (bench) => {
  const [many, few] = [scaled(bench, 50_000), scaled(bench, 5000)];
  return [
    ...(await syncOf(bench, many, `A sync of ${many} issues`, {})),
    ...(await syncOf(bench, few, `A sync of ${few} issues to an endpoint that takes 2 a second`, { throttleRate: 2 })),
  ];
};
