import { desc, eq } from 'drizzle-orm';
import { db } from '../../store/db';
import { planned } from '../../store/plan';
import { audit } from '../../store/schema/audit';
import { attempts } from '../../store/schema/pipeline';
import { selectDistinctAfter } from '../../store/select-distinct';

/** Only an admin can do what the audit log records under an account. */
export function selectActingAdmins(limit: number): Promise<string[]> {
  return selectDistinctAfter(audit.accountId, '', limit);
}

export async function selectLastCause(endpointId: string): Promise<string | undefined> {
  const [last] = await db
    .select({ cause: planned(attempts.cause, { attempts: 'by_endpoint' }) })
    .from(attempts)
    .where(eq(attempts.endpointId, endpointId))
    .orderBy(desc(attempts.startedAt))
    .limit(1);
  return last?.cause ?? undefined;
}
