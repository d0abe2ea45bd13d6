import { webTrigger } from '@forge/api';
import { allApplications } from '../../admin/application-lookup';
import { audited } from '../../admin/audited';
import { endpointName } from '../../admin/endpoint-lookup';
import { byId, nothing } from '../../admin/inputs';
import { type ApiKey, createApiKey, listApiKeys, newApiKeyInput, revokeApiKey } from '../../api/keys';
import { operation } from '../../platform/resolver';
import { selectEndpointsById } from '../../store/endpoints';

export const apiKeyOperations = {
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
};
