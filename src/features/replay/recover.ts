import type { Endpoint } from '../../model/endpoint';
import type { Job } from '../../model/job';
import { startReplay } from './tasks';

/** Starts sending again every delivery that failed, of the events received between the two times. */
export function recoverFailures(endpoint: Endpoint, since: number, until?: number): Promise<Job> {
  return startReplay('endpoint.recover', { appId: endpoint.appId, endpoint }, { since, until });
}
