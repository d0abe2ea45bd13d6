import type { JobKind } from '../../model/job';
import { chunk } from '../../platform/collections';
import { isDenied, isolateFaults, isPassing, retryTimeOf } from '../../platform/faults';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { fetchIssuesById, ISSUES_A_FETCH } from '../../platform/jira-search';
import { textAt } from '../../platform/json';
import { describeError } from '../../platform/log';
import { SECOND } from '../../platform/time';
import { insertMessages } from '../../store/insert-messages';
import { requestJobRun } from '../../store/jobs';
import { deletedEvent, deletedWith } from './deleted-event';
import { entriesOf } from './entries';
import { recordEntries } from './record';
import {
  markCascaded,
  selectDueParents,
  selectLiveChildren,
  selectNextCascadeTime,
  setCascadeTime,
  upsertEntries,
} from './sql';
import { type EntryId, type IndexEntry, partsOf } from './types';

const PARENTS_A_STEP = 1000;
const CHILDREN_A_STEP = 500;
/** Leaves the inbox and Forge's statement rate to the site's live events between steps. */
const STEP_GAP_MS = SECOND;

export const REPORT_JOB_ID = 'cascade.report';

export interface ReportProgress {
  faults: number;
  /** Why some deletions are waiting. */
  problem?: string;
}

/**
 * Reports the children of deleted parents, a batch a step. The index is its only cursor: a child is marked as gone
 * after its event is stored, and the event's id derives from the child, so a repeated step doubles nothing.
 */
export const reportJob: JobKind<object, ReportProgress> = {
  name: 'cascade.report',
  jiraUse: 'cascade',
  isStanding: true,
  async step({ progress }) {
    const now = Date.now();
    const parents = await selectDueParents(now, PARENTS_A_STEP);
    const children = parents.length > 0 ? await selectLiveChildren(parents, CHILDREN_A_STEP) : [];
    const issues = children.filter(({ id }) => partsOf(id).kind === 'issue');
    const { moved, stuck } = await lookUp(issues);
    await recordEntries(moved);
    const gone = children.filter(({ id }) => !stuck.has(id) && !moved.some((entry) => entry.id === id));
    for (const { item, error } of await isolateFaults(gone, (part) => reportGone(part, parents)))
      stuck.set(item.id, error);

    const parentsOf = (areStuck: boolean): Set<EntryId | null> =>
      new Set(children.filter(({ id }) => stuck.has(id) === areStuck).map(({ parent }) => parent));
    const [withStuck, withDone] = [parentsOf(true), parentsOf(false)];
    const finished = parents.filter(({ id }) => !withStuck.has(id));
    if (finished.length > 0 && children.length < CHILDREN_A_STEP) await markCascaded(finished, now);
    // A parent waits only once none of its children can be reported, and no other parent waits with it.
    const waiting = parents.map(({ id }) => id).filter((id) => withStuck.has(id) && !withDone.has(id));
    let outcome = progress && (issues.length === 0 || stuck.size > 0) ? progress : { faults: 0 };
    const last = [...stuck].at(-1);
    if (last && waiting.length > 0) {
      const [id, error] = last;
      await setCascadeTime(waiting, retryTimeOf(error, outcome.faults));
      outcome = { faults: outcome.faults + 1, problem: `Reporting ${id.replace(':', ' ')}: ${describeError(error)}` };
    }
    const nextAt = await selectNextCascadeTime();
    return nextAt === undefined
      ? { progress: { faults: 0 } }
      : { progress: outcome, nextAt: Math.max(nextAt, Date.now() + STEP_GAP_MS) };
  },
};

/** Adds to the index, and sees to it that any deletions which follow are reported. */
export async function indexEntries(entries: IndexEntry[]): Promise<void> {
  const dueAt = await recordEntries(entries);
  if (dueAt !== undefined) await requestJobRun(reportJob, { id: REPORT_JOB_ID, input: {}, dueAt });
}

/**
 * The event of a move can be late or lost, and a false deletion may destroy a receiver's data. So Jira is asked.
 * An issue that it cannot read still exists, in a project that is not known.
 */
async function lookUp(issues: IndexEntry[]): Promise<{ moved: IndexEntry[]; stuck: Map<EntryId, unknown> }> {
  const moved: IndexEntry[] = [];
  const stuck = new Map<EntryId, unknown>();
  let outage: unknown;
  const lookUpSome = async (some: IndexEntry[]): Promise<void> => {
    const known = new Map(some.map((entry) => [partsOf(entry.id).id, entry]));
    const found = await respectingRetryAfter(() => fetchIssuesById([...known.keys()], ['project']));
    for (const [id, fault] of found.unreadable) stuck.set(`issue:${id}`, fault);
    for (const issue of found.issues) {
      const before = known.get(issue.id);
      const asOf = Math.max(Date.now(), before?.asOf ?? 0);
      const current = entriesOf('issue', [issue], textAt(issue.fields, 'project', 'id'), asOf);
      moved.push(...current.filter(({ parent }) => parent !== null && parent !== before?.parent));
    }
  };
  for (const batch of chunk(issues, { rows: ISSUES_A_FETCH })) {
    const faulted = await isolateFaults(batch, async (some) => {
      if (outage) throw outage;
      await lookUpSome(some).catch((error) => {
        // Jira is asked no more in this step, and what it has answered is kept.
        if (isPassing(error) || isDenied(error)) outage = error;
        throw error;
      });
    });
    for (const { item, error } of faulted) stuck.set(item.id, error);
  }
  return { moved, stuck };
}

async function reportGone(children: IndexEntry[], parents: IndexEntry[]): Promise<void> {
  const byId = new Map(parents.map((parent) => [parent.id, parent]));
  const gone = children.flatMap((child) => {
    const parent = child.parent && byId.get(child.parent);
    return parent ? [{ entry: deletedWith(child, parent), parent }] : [];
  });
  await insertMessages(gone.map(({ entry, parent }) => deletedEvent(entry, parent)));
  await upsertEntries(
    gone.map(({ entry }) => entry),
    Date.now(),
  );
}
