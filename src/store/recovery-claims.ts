// Keeps an event that catching up has found and its original from both being sent. Catching up stores a claim on the
// event, waits for writes under way to end, and only then decides from the log. From the claim on, the insert of the
// original is refused, and is made again under the recovered event's id, where the primary key lets only one of them in.
// Plain SQL, to keep drizzle out of the trigger's bundle.
import type { NewMessage } from '../model/message';
import { SQL_LIMITS } from '../platform/forge-limits';
import { SECOND, sleep } from '../platform/time';
import { runStatement } from './driver/statement';

/** An insert that saw no claim has committed or failed by then. */
export const CLAIM_SETTLES_MS = SQL_LIMITS.timeoutMs.write + 2 * SECOND;

/** Takes the recovered id and the message's own. It gives null, which the column refuses, if there is a claim. */
export const ID_UNLESS_CLAIMED = 'if((select 1 from recovery_claims where id = ?) is null, ?, null)';

/** The messages with the ids to store them under; nothing if none of them is claimed. */
export async function withClaimedIds<Message extends NewMessage>(batch: Message[]): Promise<Message[] | undefined> {
  const claims = await selectByIds(
    'select id, claimed_at from recovery_claims',
    batch.flatMap(({ recoveredId }) => recoveredId ?? []),
  );
  if (claims.length === 0) return undefined;
  // Another copy of the original may have got in just before the claim, and then that copy's id stands.
  const settlesIn = Math.max(...claims.map((claim) => Number(claim.claimed_at))) + CLAIM_SETTLES_MS - Date.now();
  if (settlesIn > 0) await sleep(Math.min(settlesIn, CLAIM_SETTLES_MS));
  const stored = await selectByIds(
    'select id from messages',
    batch.map(({ id }) => id),
  );
  return batch.map((message) => {
    const claim = claims.find(({ id }) => id === message.recoveredId);
    if (!claim) return message;
    return {
      ...message,
      id: stored.some(({ id }) => id === message.id) ? message.id : claim.id,
      recoveredId: undefined,
    };
  });
}

type Row = { id: string; claimed_at?: string };

async function selectByIds(select: string, ids: string[]): Promise<Row[]> {
  if (ids.length === 0) return [];
  return (await runStatement(`${select} where id in (${ids.map(() => '?').join(', ')})`, ids)) as Row[];
}
