// The time since which the log has every event that Forge delivered. What it lacks from before then was not lost.
import { eq } from 'drizzle-orm';
import { JIRA_APP_ID } from '../../model/message';
import { isKeyConflict, withKvs } from '../../platform/kvs';
import { HOUR, MINUTE } from '../../platform/time';
import { db } from '../driver/db';
import { planned } from '../driver/plan';
import { messages } from '../schema/pipeline';

const KEY = 'log-start';

/** Jira's clock may be ahead of the one that dated a message's arrival. */
export const CLOCK_SKEW_MS = MINUTE;
/** Version 0.1.0 kept no record of what it removed, but it never removed anything younger than this. */
const NEVER_REMOVED_MS = HOUR;

/** The first call, at the install or soon after an upgrade, records it. */
export async function logStart(): Promise<number> {
  const known = await withKvs((store) => store.get<number>(KEY));
  if (known !== undefined) return known;
  const [oldest] = await db
    .select({ receivedAt: planned(messages.receivedAt, { messages: 'by_app' }) })
    .from(messages)
    .where(eq(messages.appId, JIRA_APP_ID))
    .orderBy(messages.receivedAt)
    .limit(1);
  const start = Math.max(oldest?.receivedAt ?? Date.now(), Date.now() - NEVER_REMOVED_MS);
  try {
    await withKvs((store) => store.set(KEY, start, { keyPolicy: 'FAIL_IF_EXISTS' }));
    return start;
  } catch (error) {
    if (isKeyConflict(error)) return logStart();
    throw error;
  }
}

/** To be called before messages that were received up to this time are removed. */
export async function moveLogStartPast(receivedAt: number): Promise<void> {
  const start = receivedAt + CLOCK_SKEW_MS;
  if (start > (await logStart())) await withKvs((store) => store.set(KEY, start));
}
