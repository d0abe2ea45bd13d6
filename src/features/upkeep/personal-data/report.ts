import { privacy } from '@forge/api';
import { spendCall } from '../../../platform/budget';
import { isoTime } from '../../../platform/time';
import type { Pace } from '../pace';
import { type Account, selectUnreported, settleReported } from '../sql/accounts';
import type { Verdict } from '../tables';

/** What one request takes. Given more, Atlassian's client would send all its requests at once. */
const ACCOUNTS_A_REPORT = 90;

export type Tally = Record<'reported' | 'refused' | Verdict, number>;

/** Reports the accounts that were collected, adding to the tally. False when some are left for the next hour. */
export function reportAccounts(tally: Tally, pace: Pace): Promise<boolean> {
  let size = ACCOUNTS_A_REPORT;
  return pace.repeat(async () => {
    const accounts = await selectUnreported(size);
    if (accounts.length === 0) return false;
    const verdicts = await askAtlassian(accounts);
    // One id that Atlassian will not take spoils a request, so it is narrowed down.
    if (!verdicts && accounts.length > 1) {
      size = Math.ceil(accounts.length / 2);
      return true;
    }
    await settleReported(
      accounts.map(({ id }) => id),
      verdicts ?? [],
    );
    tally[verdicts ? 'reported' : 'refused'] += accounts.length;
    for (const { verdict } of verdicts ?? []) tally[verdict] += 1;
    const mayBeMore = accounts.length === size;
    size = Math.min(ACCOUNTS_A_REPORT, 2 * size);
    return mayBeMore;
  });
}

/** Nothing when the request is refused as malformed. */
async function askAtlassian(accounts: Account[]): Promise<{ id: string; verdict: Verdict }[] | undefined> {
  try {
    spendCall();
    const updates = await privacy.reportPersonalData(
      accounts.map(({ id, retrievedAt }) => ({ accountId: id, updatedAt: isoTime(retrievedAt) })),
    );
    return updates.flatMap(({ accountId, status }) =>
      status === 'closed' || status === 'updated' ? [{ id: accountId, verdict: status }] : [],
    );
  } catch (error) {
    // The client rejects with the response itself.
    const status = (error as { status?: number }).status;
    if (status === 400) return undefined;
    throw status ? new Error(`Atlassian answered ${status}.`) : error;
  }
}
