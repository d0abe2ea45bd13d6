// For checks that span rows, where a lock would make a crowd wait in line. Each request first writes a claim, and then
// reads the others' and checks. Of two at once at least one sees the other, and steps back for a random while.
import { and, eq, gt, like } from 'drizzle-orm';
import { INVOCATION_LIMITS, SQL_LIMITS } from '../platform/forge-limits';
import { sha256, shortToken } from '../platform/ids';
import { Busy, retryWhileBusy } from '../platform/lock';
import { logFault } from '../platform/log';
import { Refusal } from '../platform/refusal';
import { SECOND } from '../platform/time';
import { db } from './driver/db';
import { jobs } from './schema/pipeline';

/** A claim that was not withdrawn counts until its request has ended and its last write can no longer commit. */
const CLAIM_MS = INVOCATION_LIMITS.standardSeconds * SECOND + SQL_LIMITS.timeoutMs.write;
/** With more room than this nobody claims it. Only a larger crowd, all between count and write, could pass the limit. */
const AMPLE_ROOM = 500;

type Purpose = 'claim.create' | 'claim.use' | 'claim.delete';

export interface Limit {
  /** Of what is counted. */
  name: string;
  most: number;
  count(): Promise<number>;
  /** The refusal when there is no room. */
  message: string;
}

/** Creations run side by side for as long as there is room for them all. */
export async function withinLimit<Result>(limit: Limit, create: () => Promise<Result>): Promise<Result> {
  const room = async (): Promise<number> => {
    const left = limit.most - (await limit.count());
    if (left <= 0) throw new Refusal('conflict', limit.message);
    return left;
  };
  if ((await room()) > AMPLE_ROOM) return create();
  return withClaim(limit.name, 'claim.create', async (claims) => claims.length <= (await room()), create);
}

/** For work that checks that something exists and then refers to it. Any number may do so at once. */
export function whileUsing<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  return withClaim(name, 'claim.use', async (claims) => !claims.includes('claim.delete'), work);
}

/** For work that checks that nothing refers to something and then deletes it. */
export function whileDeleting<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  return withClaim(name, 'claim.delete', async (claims) => !claims.includes('claim.use'), work);
}

/** A claim is stored as a finished job, so that retention removes those that a kill has left. */
async function withClaim<Result>(
  name: string,
  purpose: Purpose,
  mayGo: (claims: string[]) => Promise<boolean>,
  work: () => Promise<Result>,
): Promise<Result> {
  const prefix = `claim:${sha256(name)}:`;
  const withdraw = (id: string): Promise<unknown> =>
    db
      .delete(jobs)
      .where(eq(jobs.id, id))
      .catch((error) => logFault('withdrawing a claim', error));
  const id = await retryWhileBusy(async () => {
    const [own, now] = [prefix + shortToken(), Date.now()];
    try {
      await db
        .insert(jobs)
        .values({ id: own, kind: purpose, status: 'finished', input: {}, createdAt: now, updatedAt: now });
      if (await mayGo(await selectClaims(prefix))) return own;
      throw new Busy();
    } catch (error) {
      await withdraw(own);
      throw error;
    }
  });
  const result = await work().catch(async (error) => {
    // After any other error the write may yet commit.
    if (error instanceof Refusal) await withdraw(id);
    throw error;
  });
  await withdraw(id);
  return result;
}

async function selectClaims(prefix: string): Promise<string[]> {
  const rows = await db
    .select({ kind: jobs.kind })
    .from(jobs)
    .where(and(like(jobs.id, `${prefix}%`), gt(jobs.createdAt, Date.now() - CLAIM_MS)));
  return rows.map(({ kind }) => kind);
}
