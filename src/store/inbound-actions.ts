import { and, asc, eq, getTableColumns, gt, inArray, isNull, lt, max, or } from 'drizzle-orm';
import type { ActionStatus } from '../model/inbound';
import { db, rowsChanged } from './db';
import { type Page, type PageRequest, selectPage } from './paging';
import { type Action, type ActionSummary, inboundActions as actions, type NewAction } from './schema/inbound';
import { ERRNO, hasErrno } from './statement';

const BATCH_ROWS = 200;

const { plan: _plan, payload: _payload, ...summaryColumns } = getTableColumns(actions);

/** False when the action exists already. */
export async function insertAction(action: NewAction): Promise<boolean> {
  try {
    await db.insert(actions).values(action);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.duplicateKey)) return false;
    throw error;
  }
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

/** True while more may be left. */
export async function purgeActions(before: number): Promise<boolean> {
  return (await rowsChanged(db.delete(actions).where(lt(actions.finishedAt, before)).limit(BATCH_ROWS))) === BATCH_ROWS;
}

export async function selectRequesters(after: string, limit: number): Promise<string[]> {
  const rows = await db
    .selectDistinct({ accountId: actions.requesterId })
    .from(actions)
    .where(gt(actions.requesterId, after))
    .orderBy(asc(actions.requesterId))
    .limit(limit);
  return rows.flatMap(({ accountId }) => accountId ?? []);
}

/** The row stays, so that its `externalId` is still known. True while more may be left. */
export async function eraseRequester(accountId: string): Promise<boolean> {
  const write = db
    .update(actions)
    .set({ requesterId: null, title: null, plan: null, payload: null })
    .where(eq(actions.requesterId, accountId))
    .limit(BATCH_ROWS);
  return (await rowsChanged(write)) === BATCH_ROWS;
}
