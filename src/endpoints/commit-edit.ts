// The write of an endpoint's row is the one moment at which an edit takes effect, its secrets included.
import type { Endpoint, EndpointSettings } from '../model/endpoint';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { shortToken } from '../platform/ids';
import { type Refusal, Taken } from '../platform/refusal';
import { commitThenFinish } from '../store/commit';
import { type EndpointChange, insertEndpoint, updateEndpointRow } from '../store/endpoints';
import { editFinisher, type Watcher } from './finish-edit';
import { type SecretChanges, writeSecret, writeSecrets } from './vault';

export const uidTaken = (): Refusal => new Taken('Another endpoint has this uid.');

export interface Edit extends EndpointChange {
  /** Given with `settings`, which will point to them. */
  secrets?: SecretChanges;
  /** Waiting retries are to go now. */
  retries?: boolean;
}

export async function commitNewEndpoint(
  row: Omit<Endpoint, keyof EndpointSettings> & { settings: EndpointSettings },
  signingKey: string,
  secrets: SecretChanges,
  watchers: Watcher[],
): Promise<Endpoint> {
  const ends = { endpointId: row.id, version: 0, watchers: await concerned(watchers, { ...row, ...row.settings }) };
  return commitThenFinish(editFinisher(watchers), ends, async () => {
    await writeSecrets(row, secrets);
    await writeSecret(row, 'signing', { current: signingKey, retiring: [] });
    return insertEndpoint(row).catch(explainTakenUid);
  });
}

/** Nothing when someone else has changed the endpoint since `current` was read. */
export async function commitEdit(current: Endpoint, edit: Edit, watchers: Watcher[]): Promise<Endpoint | undefined> {
  const { secrets = {}, retries = false, settings, ...columns } = edit;
  const names = Object.keys(secrets) as (keyof SecretChanges)[];
  const secretRevisions = { ...current.secretRevisions };
  // A secret is never written over, so whoever has the row as it was still finds only the secrets that go with it.
  for (const name of names) secretRevisions[name] = shortToken();
  const after = { ...current, ...columns, ...settings, secretRevisions };
  const commit = async (): Promise<Endpoint | undefined> => {
    await writeSecrets(after, secrets);
    const pointing = settings && names.length > 0 ? { ...settings, secretRevisions } : settings;
    return updateEndpointRow(current, { ...columns, settings: pointing }).catch(explainTakenUid);
  };
  const ends = {
    endpointId: current.id,
    version: current.version,
    secrets: names.flatMap((name) =>
      [current, after].map((each) => ({ name, revision: each.secretRevisions?.[name] })),
    ),
    watchers: await concerned(watchers, after, current),
    retries,
  };
  const hasLooseEnds = names.length > 0 || ends.watchers.length > 0 || retries || after.status === 'deleted';
  return hasLooseEnds ? commitThenFinish(editFinisher(watchers), ends, commit) : commit();
}

async function concerned(watchers: Watcher[], after: Endpoint, before?: Endpoint): Promise<string[]> {
  const names: string[] = [];
  for (const watcher of watchers) if (await watcher.isConcerned(after, before)) names.push(watcher.name);
  return names;
}

function explainTakenUid(error: unknown): never {
  throw hasErrno(error, ERRNO.duplicateKey) ? uidTaken() : error;
}
