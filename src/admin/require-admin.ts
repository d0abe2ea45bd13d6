import { route } from '@forge/api';
import { isPassing } from '../platform/faults';
import { callJira, JiraError, QuotaSpentError } from '../platform/jira';
import { Refusal } from '../platform/refusal';
import type { Admission, Caller } from '../platform/resolver';
import { admitUntil, noteVerdict, TRUSTED_MINUTES } from './verified-admins';

/** Asks Jira as the calling user. Hiding a page in the browser protects nothing. */
async function isAdmin({ accountId }: Caller): Promise<boolean> {
  const verdict = await askJira();
  await noteVerdict(accountId, verdict);
  return verdict;
}

async function askJira(): Promise<boolean> {
  try {
    const { permissions } = await callJira<{ permissions: Record<string, { havePermission: boolean }> }>(
      route`/rest/api/3/mypermissions?permissions=ADMINISTER`,
      { as: 'user' },
    );
    return permissions.ADMINISTER?.havePermission === true;
  } catch (error) {
    if (error instanceof JiraError && !isPassing(error)) return false;
    throw error;
  }
}

export async function requireAdmin(caller: Caller): Promise<void> {
  if (!(await isAdmin(caller))) throw new Refusal('forbidden', 'Only a Jira admin can do this.');
}

/** For choosing which tabs to show, so that a page loads with the quota spent. It grants nothing. */
export function seemsAdmin(caller: Caller): Promise<boolean> {
  return isAdmin(caller).catch((error) =>
    error instanceof QuotaSpentError ? admitUntil(caller.accountId, error.until) : Promise.reject(error),
  );
}

/** A spent quota refuses the admin check too, and the admin must still be able to stop what spent it. */
export async function admitToAdminPage(caller: Caller, onlyReadsOrStops: boolean): Promise<Admission> {
  try {
    await requireAdmin(caller);
    return {};
  } catch (error) {
    if (!(error instanceof QuotaSpentError)) throw error;
    if (!(await admitUntil(caller.accountId, error.until)))
      throw new Refusal(
        'rate_limited',
        `${error.message} Until then Jira cannot confirm that you are an admin, and only those who used this page in the ${TRUSTED_MINUTES} minutes before can open it. No event is lost.`,
      );
    if (!onlyReadsOrStops)
      throw new Refusal('rate_limited', `${error.message} Until then you can only read, pause and cancel.`);
    return { quotaSpentUntil: error.until };
  }
}
