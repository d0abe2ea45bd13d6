import { taskSchemaOf } from '../../admin/tasks';
import { type Route, route } from '../../api/route';
import { countSchema, countSync, SYNC_TASKS, startSync, syncInput } from './manage';

const PATH = '/app/:app/endpoint/:endpoint/sync';

/** The query is not held to the endpoint's filters, so a key that is limited to the endpoint could read any issue. */
const SHARED = { method: 'POST', reach: 'endpoint', endpointKeys: false, body: syncInput } as const;

export const SYNC_ROUTES: Route[] = [
  route({
    ...SHARED,
    path: PATH,
    summary: 'Send existing issues to an endpoint',
    response: taskSchemaOf(SYNC_TASKS),
    status: 202,
    run: ({ endpoint, body }) => startSync(endpoint, body),
  }),
  route({
    ...SHARED,
    path: `${PATH}/count`,
    summary: 'Count existing issues, before sending them',
    response: countSchema,
    run: ({ endpoint, body }) => countSync(endpoint, body),
  }),
];
