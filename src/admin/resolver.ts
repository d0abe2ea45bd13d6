import { webTrigger } from '@forge/api';
import { createApiKey, newApiKeyInput } from '../access/api-keys';
import { requireAdmin } from '../access/require-admin';
import { operation, resolverHandler } from '../platform/resolver';

const operations = {
  createApiKey: operation(newApiKeyInput, async (input) => ({
    ...(await createApiKey(input)),
    apiUrl: await webTrigger.getUrl('api'),
  })),
};

export type AdminOperations = typeof operations;

export const handler = resolverHandler(operations, requireAdmin);
