import { eq, sql } from 'drizzle-orm';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { db } from '../store/driver/db';
import { apiUsage } from '../store/schema/api';

/** The row that counts every key's requests. */
const SITE_ID = 'site';

/**
 * Counts a request, or gives false when the key or the site has had its share of this minute. A full count sets
 * the column to NULL, which the table refuses, so one statement counts both or neither, and answers.
 */
export async function countRequest(
  keyId: string,
  minute: number,
  most: { key: number; site: number },
): Promise<boolean> {
  try {
    await db.execute(sql`insert into ${apiUsage} (key_id, minute, requests)
      values (${keyId}, ${minute}, 1), (${SITE_ID}, ${minute}, 1)
      on duplicate key update
        requests = if(minute < ${minute}, 1,
          if(requests < if(key_id = ${SITE_ID}, ${most.site}, ${most.key}), requests + 1, null)),
        minute = greatest(minute, ${minute})`);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.nullRefused)) return false;
    throw error;
  }
}

export async function deleteUsage(keyId: string): Promise<void> {
  await db.delete(apiUsage).where(eq(apiUsage.keyId, keyId));
}
