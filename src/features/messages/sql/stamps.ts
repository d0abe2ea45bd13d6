import { db, hasIdOf } from '../../../store/driver/db';
import { type MessageRow, messages } from '../../../store/schema/pipeline';

type Stamp = Pick<MessageRow, 'tiebreak' | 'receivedAt'>;

/** What tells a stored message from another with its id. An insert's row count cannot: Forge may count either way. */
export async function selectStamps(wanted: { id: string }[]): Promise<Map<string, Stamp>> {
  if (wanted.length === 0) return new Map();
  const { id, tiebreak, receivedAt } = messages;
  const rows = await db.select({ id, tiebreak, receivedAt }).from(messages).where(hasIdOf(id, wanted));
  return new Map(rows.map((row) => [row.id, row]));
}
