// Keeps an event that catching up has found and its original from both being sent, however late a write commits.
// Each side writes, and then reads what the other writes: catching up stores a claim and then reads the log, and an
// original is stored before routing looks for a claim. So at least one sees the other. Catching up gives way to an
// original that it sees. Otherwise the first to write itself into the claim wins.
import { and, eq, inArray, sql } from 'drizzle-orm';
import { inBatches } from './driver/bounded';
import { db } from './driver/db';
import { insertNew } from './driver/insert-new';
import { rewriteRows } from './driver/rewrite';
import { messages } from './schema/pipeline';
import { recoveryClaims, type Winner } from './schema/recovery-claims';

const CLAIM_ROWS = 2000;

export async function insertClaims(ids: string[]): Promise<void> {
  await inBatches(ids, { rows: CLAIM_ROWS }, (batch) =>
    insertNew(
      recoveryClaims,
      batch.map((id) => ({ id, claimedAt: Date.now(), winner: 'nobody' as const })),
    ),
  );
}

/** Takes the open claims for one side, and gives those that the recovered event has. A winner never changes. */
export async function contestClaims(ids: string[], side: Exclude<Winner, 'nobody'>): Promise<Set<string>> {
  const { id, winner } = recoveryClaims;
  const won = await inBatches(ids, { rows: CLAIM_ROWS }, async (batch) => {
    await db
      .update(recoveryClaims)
      .set({ winner: side })
      .where(and(inArray(id, batch), eq(winner, 'nobody')));
    return db
      .select({ id })
      .from(recoveryClaims)
      .where(and(inArray(id, batch), eq(winner, 'recovered')));
  });
  return new Set(won.flat().map((claim) => claim.id));
}

interface Original {
  id: string;
  bytes: number;
  /** The claim on its event, if there is one. */
  claimId: string | null;
}

/** Gives those that are to be routed as they are. It makes no statement unless one of them is claimed. */
export async function withoutRecovered<Message extends Original>(inbox: Message[]): Promise<Message[]> {
  const recovered = await contestClaims(
    inbox.flatMap(({ claimId }) => claimId ?? []),
    'original',
  );
  const hasLost = ({ claimId }: Original): boolean => claimId !== null && recovered.has(claimId);
  if (recovered.size > 0) await mergeIntoTwins(inbox.filter(hasLost), [...recovered]);
  return inbox.filter((message) => !hasLost(message));
}

/**
 * A loser whose twin is stored is dropped. Any other takes the twin's id and stays in the inbox, since catching up may
 * never get to store it. If it does, the primary key lets only one of them in.
 */
async function mergeIntoTwins(losers: Original[], twinIds: string[]): Promise<void> {
  const twins = await db.select({ id: messages.id }).from(messages).where(inArray(messages.id, twinIds));
  const stored = new Set<string | null>(twins.map(({ id }) => id));
  const rowsOf = (hasTwin: boolean): { id: string; textBytes: number }[] =>
    losers.filter(({ claimId }) => stored.has(claimId) === hasTwin).map(({ id, bytes }) => ({ id, textBytes: bytes }));
  await rewriteRows(rowsOf(true), (ids) => db.delete(messages).where(inArray(messages.id, ids)));
  await rewriteRows(rowsOf(false), (ids) =>
    db
      .update(messages)
      .set({ id: sql`recovered_id`, recoveredId: null, seenAt: Date.now() })
      .where(inArray(messages.id, ids)),
  );
}
