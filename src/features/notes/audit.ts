import type { z } from 'zod';
import { toCsv } from '../../admin/csv';
import { isoTime } from '../../platform/time';
import { recordAudit } from '../../store/record-audit';
import type { exportInput } from './input';
import { selectNotePage } from './sql/select';
import { type NoteRecord, recordOf } from './views';

/** Well within the 4 MiB of a SQL answer. */
const ROWS_A_CALL = 1000;

const COLUMNS: Record<string, (record: NoteRecord) => string | number | null> = {
  note: ({ id }) => id,
  project: ({ projectKey }) => projectKey,
  issue: ({ issueKey }) => issueKey,
  sender: ({ senderId }) => senderId,
  recipient: ({ recipientId }) => recipientId,
  state: ({ state }) => state,
  deletion_reason: ({ deletionReason }) => deletionReason,
  wrong_keys: ({ wrongKeys }) => wrongKeys,
  created_at: ({ createdAt }) => isoTime(createdAt),
  expires_at: ({ expiresAt }) => isoTime(expiresAt),
  ended_at: ({ endedAt }) => (endedAt === null ? null : isoTime(endedAt)),
};

/** One piece of the file; the first has the heading. The caller goes on from `iterator` until `done`. */
export async function exportAudit(
  { iterator, ...filter }: z.output<typeof exportInput>,
  accountId: string,
): Promise<{ csv: string; iterator: string | null; done: boolean }> {
  const page = await selectNotePage(filter, { limit: ROWS_A_CALL, iterator });
  const lines = page.rows.map(recordOf).map((record) => Object.values(COLUMNS).map((cell) => cell(record)));
  if (!iterator) await recordAudit({ accountId }, 'exportNoteAudit');
  return { csv: toCsv(iterator ? lines : [Object.keys(COLUMNS), ...lines]), iterator: page.iterator, done: page.done };
}
