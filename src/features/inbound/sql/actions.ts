import { and, eq, getTableColumns, gt, inArray, isNull, lt, max, or, type SQL, sql } from 'drizzle-orm';
import { wireBytes } from '../../../platform/text';
import { inBatches, withShrinkingLimit } from '../../../store/driver/bounded';
import { db, hasIdOf, rowsChanged } from '../../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../../store/driver/paging';
import { unindexed } from '../../../store/driver/plan';
import { bytesOfTexts, rewriteRows } from '../../../store/driver/rewrite';
import { selectDistinctAfter } from '../../../store/driver/select-distinct';
import { WRITE_BYTES } from '../../../store/driver/statement';
import { type Action, type ActionSummary, inboundActions as actions, type NewAction } from '../tables';
import type { ActionStatus } from '../types';

const BATCH_ROWS = 200;
const KNOWN_ROWS = 1000;

const { plan: _plan, payload: _payload, ...summaryColumns } = getTableColumns(actions);

/** Gives how many of them were new. */
export async function insertActions(rows: NewAction[]): Promise<number> {
  const counts = await inBatches(rows, { rows: BATCH_ROWS, bytes: WRITE_BYTES / 2, sizeOf: wireBytes }, (batch) =>
    rowsChanged(db.insert(actions).ignore().values(batch)),
  );
  return counts.reduce((sum, count) => sum + count, 0);
}

export type KnownAction = Pick<Action, 'id' | 'status' | 'issueKey' | 'createdAt' | 'repeatedAt'>;

/** Those of these actions that exist, by id. */
export async function selectKnownActions(ids: string[]): Promise<Map<string, KnownAction>> {
  const { id, status, issueKey, createdAt, repeatedAt } = actions;
  const found = await inBatches(ids, { rows: KNOWN_ROWS }, (batch) =>
    db.select({ id, status, issueKey, createdAt, repeatedAt }).from(actions).where(inArray(id, batch)),
  );
  return new Map(found.flat().map((row) => [row.id, row]));
}

/** Of a long list, only the first are marked; the next repeat marks more. */
export async function markRepeated(ids: string[]): Promise<void> {
  await rewriteActions(inArray(actions.id, ids), (these) =>
    db.update(actions).set({ repeatedAt: Date.now() }).where(these),
  );
}

export async function selectAction(id: string): Promise<Action | undefined> {
  const [action] = await db.select().from(actions).where(eq(actions.id, id));
  return action;
}

export interface ActionFilter {
  source?: string;
  status?: ActionStatus;
}

export function selectActionPage({ source, status }: ActionFilter, page: PageRequest): Promise<Page<ActionSummary>> {
  return selectPage(db.select(summaryColumns).from(actions).$dynamic(), page, {
    where: and(source ? eq(actions.source, source) : undefined, status && eq(actions.status, status)),
    key: [actions.createdAt, actions.id],
    keyOf: (row) => [row.createdAt, row.id],
  });
}

/** Changes the action only if it still stands as it was read, so of two who try at once, one gets false. */
export async function moveAction(
  { id, status, attemptedAt }: Pick<Action, 'id' | 'status' | 'attemptedAt'>,
  changes: Partial<Action>,
): Promise<boolean> {
  const sameAttempt = attemptedAt === null ? isNull(actions.attemptedAt) : eq(actions.attemptedAt, attemptedAt);
  const write = db
    .update(actions)
    .set(changes)
    .where(and(eq(actions.id, id), eq(actions.status, status), sameAttempt));
  return (await rowsChanged(write)) > 0;
}

/** Among the actions finished since then that have one of these ids or created one of these issues; 0 for none. */
export async function selectGreatestDepth(ids: string[], issueKeys: string[], since: number): Promise<number> {
  const [row] = await db
    .select({ depth: max(actions.depth) })
    .from(actions)
    .where(
      and(
        or(inArray(actions.id, ids), and(inArray(actions.issueKey, issueKeys), eq(actions.operation, 'create_issue'))),
        gt(actions.finishedAt, since),
      ),
    );
  return Number(row?.depth ?? 0);
}

/** Counts no further than `most`. */
export async function countActionsOnIssue(issue: string, since: number, most: number): Promise<number> {
  const rows = await db
    .select({ id: actions.id })
    .from(actions)
    .where(and(eq(actions.issueKey, issue), gt(actions.finishedAt, since)))
    .limit(most);
  return rows.length;
}

/** Those of these issues that some action is known to have created. */
export async function selectCreatedKeys(issueKeys: string[]): Promise<(string | null)[]> {
  const rows = await db
    .select({ key: actions.issueKey })
    .from(actions)
    .where(and(inArray(actions.issueKey, issueKeys), eq(actions.operation, 'create_issue')))
    .limit(issueKeys.length);
  return rows.map(({ key }) => key);
}

/** Writes to the first few actions that match, as many at a time as their plans and payloads allow. True while more may be left. */
async function rewriteActions(where: SQL, write: (these: SQL | undefined) => PromiseLike<unknown>): Promise<boolean> {
  return withShrinkingLimit(BATCH_ROWS, async (limit) => {
    const found = await db.select({ id: actions.id }).from(actions).where(where).limit(limit);
    if (found.length === 0) return false;
    const sized = await db
      .select({ id: actions.id, textBytes: bytesOfTexts(actions.plan, actions.payload) })
      .from(actions)
      .where(hasIdOf(actions.id, found))
      .groupBy(actions.id);
    await rewriteRows(sized, (ids) => write(and(inArray(actions.id, ids), unindexed(where))));
    return found.length === limit;
  });
}

/** True while more may be left. */
export function purgeActions(before: number): Promise<boolean> {
  const isOld = sql`${lt(actions.finishedAt, before)} and coalesce(${actions.repeatedAt}, 0) < ${before}`;
  return rewriteActions(isOld, (these) => db.delete(actions).where(these));
}

export function selectRequesters(after: string, limit: number): Promise<string[]> {
  return selectDistinctAfter(actions.requesterId, after, limit);
}

/** The row stays, so that its `externalId` is still known. True while more may be left. */
export function eraseRequester(accountId: string): Promise<boolean> {
  return rewriteActions(eq(actions.requesterId, accountId), (these) =>
    db.update(actions).set({ requesterId: null, title: null, plan: null, payload: null }).where(these),
  );
}
