import { and, eq, type SQL } from 'drizzle-orm';
import type { RequestExtras } from '../../model/delivery';
import { inBatches } from '../../store/driver/bounded';
import { db, hasIdOf, perRow } from '../../store/driver/db';
import { READ_BYTES } from '../../store/driver/statement';
import { EXPUNGED } from '../../store/log/expunge';
import { selectContents } from '../../store/payloads';
import { deliveries } from '../../store/schema/pipeline';
import type { Waiting } from './waiting';

export const CLAIM_ROWS = 600;

export interface Claimed extends Omit<Waiting, 'leaseToken' | 'dueAt' | 'content' | 'contentType' | 'isPosted'> {
  leaseToken: string;
  /** When the lease ends. */
  dueAt: number;
  /** Until `loadContent`, whether it may have one. */
  hasOwnBody: boolean;
  extras: RequestExtras | null;
  contentType: string | null;
  /** Its own body, or else its message's payload. Null until `loadContent`. */
  content: string | null;
  isExpunged?: boolean;
}

/** Fills in the content of rows that lack it. It stays null if the message is gone. */
export async function loadContent(claimed: Claimed[]): Promise<void> {
  const missing = claimed.filter((row) => row.content === null);
  const prepared = missing.filter((row) => row.hasOwnBody);
  await inBatches(prepared, { rows: CLAIM_ROWS, bytes: READ_BYTES, sizeOf: (row) => row.bytes }, async (batch) => {
    const { id, body, extras } = deliveries;
    const rows = await db.select({ id, body, extras }).from(deliveries).where(hasIdOf(id, batch));
    const stored = new Map(rows.map((row) => [row.id, row]));
    for (const row of batch) {
      const { body = null, extras = null } = stored.get(row.id) ?? {};
      Object.assign(row, { content: body, hasOwnBody: body !== null, extras });
    }
  });
  const unshaped = missing.filter((row) => !row.hasOwnBody);
  const contents = await selectContents(unshaped.map((row) => ({ id: row.messageId, bytes: row.bytes })));
  for (const row of unshaped) {
    const { payload = null, contentType = null, source, problem } = contents.get(row.messageId) ?? {};
    const isExpunged = problem === EXPUNGED;
    Object.assign(row, { content: isExpunged ? null : payload, contentType, isExpunged });
    if (source === 'api') row.extras = { ...row.extras, isPosted: true };
  }
}

export interface Leased {
  id: string;
  leaseToken: string;
}

/** A worker whose lease has passed to another writes nothing. */
export function stillLeased(rows: Leased[]): SQL | undefined {
  return and(
    hasIdOf(deliveries.id, rows),
    eq(
      deliveries.leaseToken,
      perRow(deliveries.id, rows, (row) => row.leaseToken),
    ),
  );
}
