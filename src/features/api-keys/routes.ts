import { z } from 'zod';
import {
  type ApiKey,
  createApiKey,
  listApiKeys,
  type NewApiKeyInput,
  newApiKeyInput,
  REQUESTS_PER_MINUTE,
  revokeApiKey,
  SCOPES,
} from '../../api/keys';
import { type Route, route } from '../../api/route';
import { listShape, timeShape } from '../../api/shapes';
import { listOut, timeOut } from '../../api/wire';
import { Refusal } from '../../platform/refusal';
import { isoTime } from '../../platform/time';

const apiKeyShape = z.object({
  id: z.string(),
  name: z.string(),
  hint: z.string().describe("The key's last characters."),
  scopes: z.array(z.enum(SCOPES)),
  appId: z.string().nullable(),
  endpointId: z.string().nullable(),
  requestsPerMinute: z.int(),
  expiresAt: timeShape.nullable(),
  createdAt: timeShape,
});

function apiKeyOut(key: ApiKey): z.infer<typeof apiKeyShape> {
  return { ...key, expiresAt: timeOut(key.expiresAt), createdAt: isoTime(key.createdAt) };
}

/** What is left out is taken from the key that asks. */
function noWiderThan(maker: ApiKey, input: NewApiKeyInput): NewApiKeyInput {
  const scopes = input.scopes ?? maker.scopes;
  const expiresAt = input.expiresAt ?? maker.expiresAt;
  if (scopes.some((scope) => !maker.scopes.includes(scope)) || (expiresAt ?? Infinity) > (maker.expiresAt ?? Infinity))
    throw new Refusal('forbidden', 'A key cannot make one with more scopes or a later expiry than its own.');
  // The default rate is no limit that anyone chose for the maker.
  if (maker.requestsPerMinute >= REQUESTS_PER_MINUTE.usual) return { ...input, scopes, expiresAt };
  const requestsPerMinute = input.requestsPerMinute ?? maker.requestsPerMinute;
  if (requestsPerMinute > maker.requestsPerMinute)
    throw new Refusal('forbidden', 'A key whose rate was lowered cannot make one with a higher rate than its own.');
  return { ...input, scopes, expiresAt, requestsPerMinute };
}

export const API_KEY_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/api-key',
    summary: 'List API keys',
    reach: 'site',
    response: listShape(apiKeyShape),
    run: async () => listOut({ rows: await listApiKeys(), iterator: null, prevIterator: null, done: true }, apiKeyOut),
  }),
  route({
    method: 'POST',
    path: '/api-key',
    summary: 'Create an API key',
    reach: 'site',
    body: newApiKeyInput,
    response: apiKeyShape.extend({ key: z.string().describe('Shown only here.') }),
    status: 201,
    async run({ body, key: maker }) {
      const { key, ...made } = await createApiKey(noWiderThan(maker, body));
      return { ...apiKeyOut(made), key };
    },
  }),
  route({
    method: 'DELETE',
    path: '/api-key/:id',
    summary: 'Revoke an API key',
    reach: 'site',
    async run({ params: { id = '' } }) {
      await revokeApiKey(id);
    },
  }),
];
