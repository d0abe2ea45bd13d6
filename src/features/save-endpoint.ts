// Features create and change endpoints through these two, so that every feature that watches endpoints is told.

import * as endpoints from '../endpoints/manage';
import { lookAfterEdit } from './alerts/jobs';
import { backfillOnOptIn } from './cascade/manage';

/** The types that programs have registered, which an endpoint may subscribe to beside the catalog's. */
export { selectEventTypeOutlines } from './messages/sql/event-types';

const WATCHERS: endpoints.OnSaved[] = [backfillOnOptIn, lookAfterEdit];

const onSaved: endpoints.OnSaved = async (saved, before) => {
  for (const watcher of WATCHERS) await watcher(saved, before);
};

export const createEndpoint = endpoints.createEndpoint.bind(null, onSaved);
export const updateEndpoint = endpoints.updateEndpoint.bind(null, onSaved);
