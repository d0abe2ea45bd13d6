// Features create and change endpoints through these two, so that every feature that watches endpoints is told.

import { editFinisher, type Watcher } from '../endpoints/finish-edit';
import * as endpoints from '../endpoints/manage';
import { lookAfterEdit } from './alerts/jobs';
import { backfillOnOptIn } from './cascade/manage';

export { isSiteType } from './messages/registry/reserved-names';
/** The types that programs have registered, which an endpoint may subscribe to beside the catalog's. */
export { selectEventTypeOutlines } from './messages/sql/event-types';

const WATCHERS: Watcher[] = [backfillOnOptIn, lookAfterEdit];

export const createEndpoint = endpoints.createEndpoint.bind(null, WATCHERS);
export const updateEndpoint = endpoints.updateEndpoint.bind(null, WATCHERS);
export const finishEditJob = editFinisher(WATCHERS);
