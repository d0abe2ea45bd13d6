import { webTrigger } from '@forge/api';
import { z } from 'zod';
import { audited } from '../../admin/audited';
import { endpointName } from '../../admin/endpoint-lookup';
import { byId, iteratorInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { type ApiKey, createApiKey, listApiKeys, newApiKeyInput, revokeApiKey } from '../../api/keys';
import { applicationChangeInput, newApplicationInput } from '../../endpoints/application-input';
import { createApplication, getApplication, listApplications, updateApplication } from '../../endpoints/applications';
import { operation } from '../../platform/resolver';
import { selectEndpointsById } from '../../store/endpoints';
import { allApplications } from '../applications/configuration';
import { deleteApplication } from '../applications/jobs';
import { selectAuditPage } from '../audit/sql';

export const accessOperations = {
  listApiKeys: operation(nothing, async () => {
    const keys = await listApiKeys();
    const endpoints = await selectEndpointsById(keys.flatMap(({ endpointId }) => endpointId ?? []));
    const applications = keys.some(({ appId, endpointId }) => appId && !endpointId) ? await allApplications() : [];
    const limitOf = ({ appId, endpointId }: ApiKey): string | null => {
      const endpoint = endpoints.find(({ id }) => id === endpointId);
      if (endpoint) return `Endpoint ${endpointName(endpoint)}`;
      return appId && `Application ${applications.find(({ id }) => id === appId)?.name ?? '(deleted)'}`;
    };
    return { keys: keys.map((key) => ({ ...key, limitedTo: limitOf(key) })), apiUrl: await webTrigger.getUrl('api') };
  }),

  createApiKey: audited(newApiKeyInput, async (input) => {
    // Asked first: a key that is made but never shown is of no use.
    const apiUrl = await webTrigger.getUrl('api');
    const key = await createApiKey(input);
    return {
      action: 'Created an API key',
      target: `${key.name} (${key.scopes.join(', ')})`,
      result: { ...key, apiUrl },
    };
  }),

  revokeApiKey: audited(byId, async ({ id }) => ({
    action: 'Revoked an API key',
    target: (await revokeApiKey(id)).name,
  })),

  listApplications: operation(
    z.object({ iterator: iteratorInput, limit: z.int().min(1).max(250).default(PAGE_ROWS) }),
    (page) => listApplications({ ...page, order: 'ascending' }),
  ),

  createApplication: audited(newApplicationInput, async (input) => {
    const { id, name } = await createApplication(input);
    return { action: 'Created an application', target: `${name} (${id})`, result: { id } };
  }),

  updateApplication: audited(applicationChangeInput.extend(byId.shape), async (input) => {
    const { id, name } = await updateApplication(input.id, input);
    return { action: 'Changed an application', target: `${name} (${id})` };
  }),

  deleteApplication: audited(byId, async (input) => {
    const { id, name } = await getApplication(input.id);
    await deleteApplication(id);
    return { action: 'Deleted an application', target: `${name} (${id})` };
  }),

  listAudit: operation(z.object({ iterator: iteratorInput }), ({ iterator }) =>
    selectAuditPage({ limit: PAGE_ROWS, iterator }),
  ),
};
