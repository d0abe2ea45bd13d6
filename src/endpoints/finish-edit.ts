// What follows the write of an endpoint's row.
import type { Endpoint } from '../model/endpoint';
import { JIRA_APP_ID } from '../model/message';
import { wakeWorker } from '../platform/queue';
import { deleteApplicationRows, selectApplication } from '../store/applications';
import { type Finisher, finisher } from '../store/commit';
import { selectEndpointsById, touchEndpoint } from '../store/endpoints';
import { retryNow } from './retry-now';
import { eraseSecrets, eraseUnusedSecrets, type SecretPlace } from './vault';

/** A feature's interest in endpoints that are saved. */
export interface Watcher {
  /** Jobs store it. */
  name: string;
  /** Asked before the write. A new endpoint has no `before`. */
  isConcerned(after: Endpoint, before?: Endpoint): boolean | Promise<boolean>;
  /** Runs after it, perhaps twice. */
  run(): Promise<void>;
}

export interface LooseEnds {
  endpointId: string;
  /** The version that the edit writes over, which is 0 for a new endpoint. A rotation writes over none. */
  version?: number;
  /** Where the secrets that it changes were, and where they are to be. */
  secrets?: SecretPlace[];
  watchers?: string[];
  /** The receiver may now take what it refused. */
  retries?: boolean;
}

export function editFinisher(watchers: Watcher[] = []): Finisher<LooseEnds> {
  return finisher('endpoint.finish_edit', (ends) => finishEdit(watchers, ends));
}

async function finishEdit(watchers: Watcher[], ends: LooseEnds): Promise<void> {
  const { endpointId: id, version, secrets = [] } = ends;
  const [endpoint] = await selectEndpointsById([id]);
  if (!endpoint || endpoint.status === 'deleted' || (version === 0 && (await wentWithApplication(endpoint)))) {
    await eraseUnusedSecrets(endpoint ?? { id }, secrets);
    return eraseSecrets(endpoint ?? { id });
  }
  if (version === undefined) await touchEndpoint(id);
  // Another edit may have raised the version instead. These steps then do no harm.
  if (endpoint.version > (version ?? 0)) {
    for (const watcher of watchers) if (ends.watchers?.includes(watcher.name)) await watcher.run();
    if (ends.retries) {
      await retryNow(endpoint);
      await wakeWorker();
    }
  }
  await eraseUnusedSecrets(endpoint, secrets);
}

/** Deleting an application removes its row and then looks for endpoints, so one of the two sees the other. */
async function wentWithApplication({ appId }: Endpoint): Promise<boolean> {
  if (appId === JIRA_APP_ID || (await selectApplication(appId))) return false;
  await deleteApplicationRows(appId);
  return true;
}
