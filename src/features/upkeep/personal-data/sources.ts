import type { Feature, PersonalData } from '../../../model/feature';
import type { LogTable } from '../../../store/log/storage-use';
import { type Account, noteAccounts } from '../sql/accounts';
import { rewriteTexts, selectOwn, selectPending, selectTexts } from '../sql/log-texts';
import { accountIdsIn, isAccountId } from './account-ids';
import { idRemover, withoutDetails } from './scrub';

const FEATURE_PAGE = 1000;

/** Does a bounded piece of work after a key, and gives the key to go on from; none at the end. */
export type Walk = (after: string) => Promise<string | undefined>;

/** A place where account ids are stored. */
export interface AccountSource {
  collect: Walk;
  eraser(accounts: Account[]): Walk;
}

const closedAmong = (accounts: Account[]): string[] =>
  accounts.flatMap(({ id, verdict }) => (verdict === 'closed' ? [id] : []));

function logSource(table: LogTable): AccountSource {
  return {
    async collect(after) {
      const { texts, next } = await selectTexts(table, after);
      const times = new Map<string, number>();
      const own = await selectOwn(texts);
      for (const row of texts)
        for (const id of accountIdsIn(row.text, own.has(row)))
          times.set(id, Math.min(row.storedAt, times.get(id) ?? row.storedAt));
      await noteAccounts(times);
      return next;
    },
    eraser(accounts) {
      const closed = new Set(closedAmong(accounts));
      const changed = new Set(accounts.map(({ id }) => id));
      const withoutIds = idRemover([...closed]);
      return async (after) => {
        const { texts, next } = await selectTexts(table, after);
        const naming = texts.filter(({ text }) => withoutIds(withoutDetails(text, changed)) !== text);
        const pending = await selectPending(table, naming);
        const changes = naming.flatMap((row) => {
          // A changed profile is no reason to alter what a receiver is still to get.
          const newText = withoutIds(withoutDetails(row.text, pending.has(row) ? closed : changed));
          return newText === row.text ? [] : [{ ...row, newText }];
        });
        await rewriteTexts(table, changes);
        return next;
      };
    },
  };
}

/** Features hold bare ids, which a changed profile does not make stale. */
function featureSource(data: PersonalData): AccountSource {
  return {
    async collect(after) {
      const ids = await data.accountIds(after, FEATURE_PAGE);
      await noteAccounts(new Map(ids.filter(isAccountId).map((id) => [id, Date.now()])));
      return ids.length < FEATURE_PAGE ? undefined : ids.at(-1);
    },
    eraser: (accounts) => async (after) => {
      const id = closedAmong(accounts).find((closed) => closed > after);
      return id !== undefined && (await data.erase(id)) ? after : id;
    },
  };
}

/** In the order in which data is copied, so that nothing is copied into a place that has been cleaned. */
export function sourcesOf(features: Feature[]): AccountSource[] {
  return [
    ...features.flatMap(({ personalData }) => (personalData ? [featureSource(personalData)] : [])),
    ...(['messages', 'deliveries', 'attempts'] as const).map(logSource),
  ];
}
