// Plain SQL, to keep drizzle out of the trigger's bundle.
import { runStatement } from './driver/statement';

/** When a stored message's event happened; nothing if no message has this id. */
export async function selectOccurredAt(id: string): Promise<number | undefined> {
  const [row] = (await runStatement('select occurred_at from messages where id = ?', [id])) as {
    occurred_at: string;
  }[];
  return row && Number(row.occurred_at);
}
