import { timeAt } from '../../events/forge-events';
import { EVENT_ISSUE_FIELDS, issueAsInEvent } from '../../events/from-rest';
import { ownEvent } from '../../events/own-event';
import type { Endpoint } from '../../model/endpoint';
import type { Job, JobKind, JobStep } from '../../model/job';
import type { NewMessage } from '../../model/message';
import { isolateFaults, setbackOfPart } from '../../platform/faults';
import { nextTurn, spendAllowance } from '../../platform/jira-allowance';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { jqlTimeBound, type ScanCursor, SEARCH_LAG_MS, scanIssues } from '../../platform/jira-scan';
import type { JiraIssue } from '../../platform/jira-search';
import { withoutOrderBy } from '../../platform/jql-match';
import { type SetAside, withSetAside } from '../../platform/set-aside';
import { MINUTE, SECOND } from '../../platform/time';
import { selectEndpointsById } from '../../store/endpoints';
import { insertMessages } from '../../store/insert-messages';
import { cancelJobs } from '../../store/jobs';
import { hasBacklog, selectReceivedAt } from './sql';

const PAGE_SIZE = 100;
/** A throttled endpoint gets no more at once than it takes in this time, so that a new event is not far behind. */
const THROTTLED_PAGE_SECONDS = 5;
const WAIT_MS = { least: SECOND, most: 5 * MINUTE };

export interface SyncOrder {
  appId: string;
  endpointId: string;
  jql: string;
  /** Jira's estimate. */
  total: number | null;
}

export interface SyncProgress {
  cursor: ScanCursor;
  /** Every issue has been read once. What is left is to read those that changed around the start, which search may have missed. */
  isRechecking: boolean;
  sent: number;
  /** When `sent` was last added to. */
  countedAt: number;
  /** How often in a row an issue of the present page could not be stored. */
  faults: number;
  /** Why it is waiting. */
  problem: string | null;
  setAside?: SetAside;
}

type SyncJob = Job<SyncOrder, SyncProgress>;

/** A message's id derives from the task and the issue, so an issue that is read twice is sent once. */
export const syncJob: JobKind<SyncOrder, SyncProgress> = {
  name: 'endpoint.sync',
  jiraUse: 'sync',
  async step(job) {
    const counts = { sent: 0, countedAt: job.createdAt - 1, faults: 0 };
    const progress = job.progress ?? { cursor: {}, isRechecking: false, ...counts, problem: null };
    const [endpoint] = await selectEndpointsById([job.input.endpointId]);
    if (!endpoint || endpoint.status === 'deleted') {
      await cancelJobs([job.id]);
      return {};
    }
    const wait = (problem: string | null): JobStep<SyncProgress> => ({
      progress: { ...progress, problem },
      nextAt: Date.now() + Math.min(WAIT_MS.most, Math.max(WAIT_MS.least, (Date.now() - progress.countedAt) / 4)),
    });
    if (endpoint.status !== 'active')
      return wait(`The endpoint is ${endpoint.status}. The sync goes on when it is back.`);
    // Before the backlog, which a spent quota holds up too.
    const turn = await nextTurn('sync');
    if (turn.at > Date.now()) {
      const problem = turn.problem ?? (progress.faults > 0 ? progress.problem : null);
      return { progress: { ...progress, problem }, nextAt: turn.at };
    }
    if (await hasBacklog(endpoint.id, Math.ceil(pageSizeOf(endpoint) / 4)))
      return wait(endpoint.health ? 'The endpoint is failing. The sync goes on when it is back.' : null);
    return sendPage(job, progress, endpoint);
  },
};

function eventsASecond({ throttleRate, options }: Endpoint): number {
  return (throttleRate ?? Infinity) * (options.batch?.maxEvents ?? 1);
}

function pageSizeOf(endpoint: Endpoint): number {
  return Math.min(PAGE_SIZE, Math.ceil(eventsASecond(endpoint) * THROTTLED_PAGE_SECONDS));
}

async function sendPage(job: SyncJob, before: SyncProgress, endpoint: Endpoint): Promise<JobStep<SyncProgress>> {
  const query = withoutOrderBy(job.input.jql);
  const lately = jqlTimeBound('updated', '>=', job.createdAt - SEARCH_LAG_MS);
  const condition = before.isRechecking ? `(${query}) AND ${lately}` : query;
  const { issues, next } = await respectingRetryAfter(() =>
    scanIssues({ condition, fields: EVENT_ISSUE_FIELDS, maxResults: pageSizeOf(endpoint) }, before.cursor),
  );
  const stored = { fresh: 0, uncounted: 0 };
  const faulted = await isolateFaults(issues, async (part) => {
    const messages = part.map((issue) => syncedEvent(job, issue));
    const storedAt = await selectReceivedAt(messages);
    const fresh = messages.filter(({ id }) => !storedAt.has(id));
    await insertMessages(fresh);
    stored.fresh += fresh.length;
    // Those that a step stored before it was cut off have not been counted.
    stored.uncounted += messages.filter(({ id }) => (storedAt.get(id) ?? Infinity) > before.countedAt).length;
  });
  // Delivery reads each issue again for its security level, and again for more fields.
  const { restricted, fields, format } = endpoint.options;
  const laterReads = Number(restricted === 'withhold') + Number(fields !== null || format === 'jira');
  const { at: freeAt, problem } = await spendAllowance('sync', 1 + issues.length + laterReads * stored.fresh);
  const counted = { ...before, sent: before.sent + stored.uncounted, countedAt: Date.now() };
  const again = faulted.map((each) => setbackOfPart(each, before.faults)).find(({ retryAt }) => retryAt !== null);
  if (again?.retryAt) {
    const progress = { ...counted, faults: again.faults, problem: again.cause };
    return { progress, nextAt: Math.max(freeAt, again.retryAt) };
  }
  const setAside = faulted.reduce((all, { item, error }) => withSetAside(all, item.key, error), before.setAside);
  const progress = { ...counted, cursor: next ?? {}, setAside, faults: 0, problem };
  // What waits out an endpoint's delay is no backlog yet, so the throttle sets the pace too.
  const takenAt = Date.now() + (stored.fresh / eventsASecond(endpoint)) * SECOND;
  if (next) return { progress, nextAt: Math.max(freeAt, takenAt) };
  if (before.isRechecking) return { progress };
  return { progress: { ...progress, isRechecking: true }, nextAt: Math.max(freeAt, job.createdAt + SEARCH_LAG_MS) };
}

function syncedEvent({ id, input }: SyncJob, issue: JiraIssue): NewMessage {
  return ownEvent({
    type: 'issue.synced',
    identity: [id, issue.id],
    onlyEndpointId: input.endpointId,
    // A receiver that keeps the newest timestamp then never takes this over a later change.
    occurredAt: timeAt(issue.fields, 'updated'),
    data: { issue: issueAsInEvent(issue), taskId: id },
  });
}
