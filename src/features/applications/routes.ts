import { z } from 'zod';
import { fromItem, keyByCreation } from '../../api/item-iterator';
import { eitherVersion, pageQuery, uidForPut } from '../../api/request';
import { Reply, type Route, route } from '../../api/route';
import { applicationShape, listShape } from '../../api/shapes';
import { applicationOut, listOut } from '../../api/wire';
import { applicationChangeInput, newApplicationInput } from '../../endpoints/application-input';
import {
  createApplication,
  findApplication,
  getApplication,
  getOrCreateApplication,
  listApplications,
  updateApplication,
} from '../../endpoints/applications';
import { JIRA_APP_ID } from '../../model/message';
import { againIfTaken } from '../../platform/lock';
import { deleteApplication } from './jobs';

const flag = z.stringbool().optional();

export const APPLICATION_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/app',
    summary: 'List applications',
    reach: 'site',
    query: pageQuery.extend({ exclude_apps_with_no_endpoints: flag, exclude_apps_with_disabled_endpoints: flag }),
    response: listShape(applicationShape),
    async run({ query: given }) {
      const query = await fromItem(given, async (id) => keyByCreation(await findApplication(id)));
      const filter = {
        withEndpoints: query.exclude_apps_with_no_endpoints,
        withEnabledEndpoints: query.exclude_apps_with_disabled_endpoints,
      };
      return listOut(await listApplications(query, filter), applicationOut);
    },
  }),
  route({
    method: 'POST',
    path: '/app',
    summary: 'Create an application',
    reach: 'site',
    query: z.object({
      get_if_exists: flag.describe('Answer 200 with the application that has this uid, if one does.'),
    }),
    body: eitherVersion(newApplicationInput),
    response: applicationShape,
    status: 201,
    async run({ query, body }) {
      if (!query.get_if_exists) return applicationOut(await createApplication(body));
      const { application, isNew } = await getOrCreateApplication(body);
      return new Reply(isNew ? 201 : 200, applicationOut(application), isNew);
    },
  }),
  route({
    method: 'GET',
    path: '/app/:app',
    summary: 'Get an application',
    reach: 'app',
    response: applicationShape,
    run: async ({ appId }) => applicationOut(await getApplication(appId)),
  }),
  route({
    method: 'PUT',
    path: '/app/:app',
    summary: 'Replace or create an application',
    reach: 'site',
    body: eitherVersion(newApplicationInput),
    response: applicationShape,
    run: ({ params: { app = '' }, body }) =>
      againIfTaken(async () => {
        const existing = await findApplication(app);
        const uid = existing?.id === JIRA_APP_ID ? (body.uid ?? existing.uid) : uidForPut(app, body.uid, existing?.id);
        const input = { ...body, uid, throttleRate: body.throttleRate ?? null, metadata: body.metadata ?? null };
        if (!existing) return new Reply(201, applicationOut(await createApplication(input)));
        return applicationOut(await updateApplication(existing.id, input));
      }),
  }),
  route({
    method: 'PATCH',
    path: '/app/:app',
    summary: 'Change an application',
    reach: 'site',
    body: eitherVersion(applicationChangeInput),
    response: applicationShape,
    run: async ({ params: { app = '' }, body }) => applicationOut(await updateApplication(app, body)),
  }),
  route({
    method: 'DELETE',
    path: '/app/:app',
    summary: 'Delete an application and its endpoints',
    reach: 'site',
    run: ({ params: { app = '' } }) => deleteApplication(app),
  }),
];
