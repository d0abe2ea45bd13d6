import { eq, sql } from 'drizzle-orm';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { db } from '../store/driver/db';
import { apiUsage } from '../store/schema/api';

/** The row that counts what all requests take of KVS. */
const SITE_ID = 'site';

/**
 * Counts a request, or gives false when the key or the site has had its share of this minute. A full count sets
 * the column to NULL, which the table refuses, so one statement counts both or neither, and answers.
 */
export async function countRequest(
  keyId: string,
  minute: number,
  siteUnits: number,
  most: { key: number; site: number },
): Promise<boolean> {
  const cost = sql`if(key_id = ${SITE_ID}, ${siteUnits}, 1)`;
  try {
    await db.execute(sql`insert into ${apiUsage} (key_id, minute, requests)
      values (${keyId}, ${minute}, 1), (${SITE_ID}, ${minute}, ${siteUnits})
      on duplicate key update
        requests = if(minute < ${minute}, ${cost},
          if(requests + ${cost} <= if(key_id = ${SITE_ID}, ${most.site}, ${most.key}), requests + ${cost}, null)),
        minute = greatest(minute, ${minute})`);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.nullRefused)) return false;
    throw error;
  }
}

/** For what a request took after it was let in, so it may go past the site's share. */
export async function addToSiteCount(units: number): Promise<void> {
  await db
    .update(apiUsage)
    .set({ requests: sql`${apiUsage.requests} + ${units}` })
    .where(eq(apiUsage.keyId, SITE_ID));
}

export async function deleteUsage(keyId: string): Promise<void> {
  await db.delete(apiUsage).where(eq(apiUsage.keyId, keyId));
}
