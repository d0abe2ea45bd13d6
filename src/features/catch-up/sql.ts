import { and, eq, gte, inArray, lt } from 'drizzle-orm';
import type { MessageHead } from '../../model/message';
import { inBatches, withShrinkingLimit } from '../../store/driver/bounded';
import { db } from '../../store/driver/db';
import { planned, unindexed } from '../../store/driver/plan';
import { rewriteSome } from '../../store/driver/rewrite';
import { messages } from '../../store/schema/pipeline';
import { recoveryClaims } from '../../store/schema/recovery-claims';

const LOGGED_ROWS = 5000;
const KEYS_A_READ = 200;
const CLAIM_ROWS = 2000;

export type Logged = Pick<MessageHead, 'id' | 'type' | 'issueId' | 'occurredAt' | 'tiebreak' | 'receivedAt' | 'bytes'>;

/** Jira's events of these types about these issues, received since the time given. A row may come twice. */
export async function selectLogged(issueKeys: string[], types: string[], since: number): Promise<Logged[]> {
  return (await inBatches(issueKeys, { rows: KEYS_A_READ }, (keys) => selectAllOf(keys, types, since))).flat();
}

async function selectAllOf(keys: string[], types: string[], since: number): Promise<Logged[]> {
  const { id, type, issueId, occurredAt, tiebreak, receivedAt, bytes } = messages;
  const isWanted = unindexed(and(eq(messages.source, 'jira'), inArray(type, types)));
  const { rows, isAll } = await withShrinkingLimit(LOGGED_ROWS, async (limit) => {
    const found = await db
      .select({ id: planned(id, { messages: 'by_issue' }), type, issueId, occurredAt, tiebreak, receivedAt, bytes })
      .from(messages)
      .where(and(inArray(messages.issueKey, keys), gte(receivedAt, since), isWanted))
      .orderBy(messages.issueKey, receivedAt)
      .limit(limit);
    return { rows: found, isAll: found.length < limit };
  });
  if (isAll) return rows;
  if (keys.length > 1) {
    const halves = await inBatches(keys, { rows: Math.ceil(keys.length / 2) }, (half) =>
      selectAllOf(half, types, since),
    );
    return halves.flat();
  }
  const last = rows.at(-1)?.receivedAt ?? since;
  // To go on past that millisecond would leave events unread, and they would be taken for lost.
  if (last === since) throw new Error(`The log has too many events of ${keys[0]} in one millisecond.`);
  return [...rows, ...(await selectAllOf(keys, types, last))];
}

/** True while more may be left. */
export function deleteOldClaims(before: number): Promise<boolean> {
  return rewriteSome(CLAIM_ROWS, (limit) =>
    db.delete(recoveryClaims).where(lt(recoveryClaims.claimedAt, before)).limit(limit),
  );
}
