// Features create and change endpoints through these two, so that every feature that watches endpoints is told.

import { editFinisher, type Watcher } from '../endpoints/finish-edit';
import * as endpoints from '../endpoints/manage';
import { asksForOptIn, keepOptInForEndpoint } from '../events/opt-in';
import { lookAfterEdit } from './alerts/jobs';
import { backfillOnOptIn } from './cascade/manage';

export { isSiteType } from './messages/registry/reserved-names';
/** The types that programs have registered, which an endpoint may subscribe to beside the catalog's. */
export { selectEventTypeOutlines } from './messages/sql/event-types';

/** It acts before the write and leaves nothing for after it, when a fault could delay it while events are dropped. */
const keepOptInEvents: Watcher = {
  name: 'opt-in',
  async isConcerned(after, before) {
    if (asksForOptIn(after) && !(before && asksForOptIn(before))) await keepOptInForEndpoint();
    return false;
  },
  run: async () => {},
};

const WATCHERS: Watcher[] = [backfillOnOptIn, lookAfterEdit, keepOptInEvents];

export const createEndpoint = endpoints.createEndpoint.bind(null, WATCHERS);
export const updateEndpoint = endpoints.updateEndpoint.bind(null, WATCHERS);
export const finishEditJob = editFinisher(WATCHERS);
