import { z } from 'zod';
import { bearerOf, endpointFor, requireScope } from '../../api/access';
import { createAppOnDemand } from '../../api/create-app';
import { CAPABILITIES } from '../../api/portal-capabilities';
import { PORTAL_REQUESTS_PER_MINUTE, revokePortalToken, revokePortalTokens } from '../../api/portal-tokens';
import { type Route, route } from '../../api/route';
import { newApplicationInput } from '../../endpoints/application-input';
import { Refusal } from '../../platform/refusal';
import { DAY, HOUR, SECOND } from '../../platform/time';
import { createPortalLink } from './manage';

/** Svix's. */
const EXPIRY_SECONDS = { least: HOUR / SECOND, most: (7 * DAY) / SECOND };
const sessionId = z.string().min(1).max(256);

const accessInput = z
  .object({
    application: newApplicationInput.nullish().describe('Created first, if no application has the uid in the path.'),
    endpointId: z.string().min(1).max(256).nullish().describe('Limits the link to one endpoint. jira needs it.'),
    readOnly: z.boolean().nullish(),
    capabilities: z.array(z.enum(CAPABILITIES)).max(20).nullish(),
    expiry: z.int().min(EXPIRY_SECONDS.least).max(EXPIRY_SECONDS.most).nullish().describe('In seconds.'),
    sessionId: sessionId.nullish(),
  })
  .prefault({});

export const PORTAL_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/auth/app-portal-access/:app',
    summary: 'Create a portal link',
    reach: 'app',
    body: accessInput,
    response: z.object({ url: z.string(), token: z.string() }),
    createApp: createAppOnDemand,
    async run({ appId, body, key }) {
      // A link reads, and has no longer a life and no higher a rate than the key that made it.
      requireScope(key, 'webhooks:read');
      return createPortalLink({
        appId,
        endpointId: body.endpointId ? (await endpointFor(key, appId, body.endpointId)).id : null,
        capabilities: body.readOnly ? ['ViewBase'] : (body.capabilities ?? [...CAPABILITIES]),
        expiresAt: Math.min(Date.now() + (body.expiry ?? EXPIRY_SECONDS.most) * SECOND, key.expiresAt ?? Infinity),
        requestsPerMinute: Math.min(PORTAL_REQUESTS_PER_MINUTE, key.requestsPerMinute),
        sessionId: body.sessionId ?? null,
      });
    },
  }),
  route({
    method: 'POST',
    path: '/auth/logout',
    summary: 'End the portal link that makes this request',
    reach: 'any',
    scope: 'either',
    endpointKeys: true,
    async run({ key, headers }) {
      if (!key.capabilities)
        throw new Refusal('forbidden', "Only a portal link's token can log out. An admin revokes an API key.");
      await revokePortalToken(bearerOf(headers) ?? '');
    },
  }),
  route({
    method: 'POST',
    path: '/auth/app/:app/expire-all',
    summary: "Revoke an application's portal links",
    reach: 'app',
    body: z
      .object({
        expiry: z.literal(0, 'Links are revoked at once: leave this out, or give 0.').nullish(),
        sessionIds: z.array(sessionId).max(20).nullish(),
      })
      .prefault({}),
    async run({ appId, body }) {
      for (const session of body.sessionIds?.length ? body.sessionIds : [null])
        await revokePortalTokens(appId, session);
    },
  }),
];
