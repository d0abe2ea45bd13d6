import { z } from 'zod';
import { audited } from '../../admin/audited';
import { changedNames } from '../../admin/changed-names';
import { auditName, endpointById } from '../../admin/endpoint-lookup';
import type { EndpointSummary } from '../../admin/endpoint-summary';
import { byId, idInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { provenSummaries } from '../../admin/proven-summaries';
import { deliveryIdOf } from '../../delivery/route/new-delivery';
import { getApplication, resolveAppId } from '../../endpoints/applications';
import { endpointChangeInput, headersChangeInput, newEndpointInput } from '../../endpoints/endpoint-input';
import { recordMaker } from '../../endpoints/makers';
import { deleteEndpoint, setPaused } from '../../endpoints/manage';
import { JSONATA_OPTIONS } from '../../endpoints/options-input';
import { revealSecret, rotateSecret } from '../../endpoints/rotate-secret';
import { endpointRotationInput } from '../../endpoints/signing-key';
import { DEFAULT_OPTIONS, type Endpoint } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { logFault } from '../../platform/log';
import { Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { MINUTE } from '../../platform/time';
import { selectAllBriefs } from '../../store/endpoint-briefs';
import { selectEndpointPage } from '../../store/endpoints';
import { selectLastAttempt } from '../../store/log/log';
import { withStraightQuotes } from '../../transform/straighten';
import { updateEndpoint } from '../save-endpoint';
import { createUnder } from './create';
import { formOperations } from './form-operations';
import { sendTestPing } from './send-test';

const JUST_CREATED_MS = 15 * MINUTE;

/** By name only: a value may be a URL with a credential in it. */
function changedSettings(
  before: Endpoint,
  { version, updatedAt, health, nextRequestAt, projectIds, jqlPlan, secretRevisions, ...after }: Endpoint,
): string[] {
  return changedNames(before, after);
}

const creationInput = newEndpointInput.extend({
  appId: idInput.default(JIRA_APP_ID),
  /** The last try ended in a fault, which does not mean that it had no effect. */
  followsFault: z.boolean().default(false),
});

async function refuseIfJustCreated(appId: string, url: string): Promise<void> {
  const { rows: newest } = await selectEndpointPage(appId, { limit: PAGE_ROWS });
  if (newest.some((endpoint) => endpoint.url === url && endpoint.createdAt > Date.now() - JUST_CREATED_MS))
    throw new Refusal(
      'conflict',
      'An endpoint with this URL was created a moment ago, so your first try may have worked. Look under Endpoints, or try once more to add a second one.',
    );
}

export const endpointOperations = {
  ...formOperations,

  listEndpoints: operation(nothing, async () => provenSummaries(await selectAllBriefs())),

  getDefaultOptions: operation(nothing, async () => DEFAULT_OPTIONS),

  getEndpoint: operation(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    const application = endpoint.appId === JIRA_APP_ID ? null : (await getApplication(endpoint.appId)).name;
    const [summary] = await provenSummaries([endpoint]);
    const last = summary?.condition === 'failing' ? await selectLastAttempt(id) : undefined;
    const lastCause = last?.outcome === 'failed' ? last.cause : null;
    const { secretRevisions: _unshown, ...shown } = endpoint;
    return {
      ...withStraightQuotes(shown, JSONATA_OPTIONS),
      ...(summary as EndpointSummary),
      application,
      lastCause,
    };
  }),

  createEndpoint: audited(creationInput, async (input, { accountId }) => {
    const appId = await resolveAppId(input.appId);
    if (input.followsFault) await refuseIfJustCreated(appId, input.url);
    const endpoint = await createUnder(appId, input);
    await recordMaker(endpoint.id, accountId).catch((error) => logFault('noting who made an endpoint', error));
    return { action: 'Created an endpoint', target: auditName(endpoint), result: { id: endpoint.id } };
  }),

  updateEndpoint: audited(
    endpointChangeInput.extend({ id: idInput, ...headersChangeInput.shape }),
    async ({ id, headers, deleteHeaders, sensitive, ...settings }) => {
      const before = await endpointById(id);
      const namesHeaders = Object.keys(headers).length > 0 || deleteHeaders?.length || sensitive?.length;
      const after = await updateEndpoint(
        before,
        settings,
        namesHeaders ? { headers, deleteHeaders, sensitive } : undefined,
      );
      return {
        action: 'Changed an endpoint',
        target: [auditName(after), changedSettings(before, after).join(', ')].filter(Boolean).join(': '),
      };
    },
  ),

  pauseEndpoint: audited(byId.extend({ paused: z.boolean() }), async ({ id, paused }) => ({
    action: paused ? 'Paused an endpoint' : 'Resumed an endpoint',
    target: auditName(await setPaused(await endpointById(id), paused)),
  })),

  enableEndpoint: audited(byId, async ({ id }) => ({
    action: 'Enabled an endpoint',
    target: auditName(await updateEndpoint(await endpointById(id), { disabled: false })),
  })),

  deleteEndpoint: audited(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    await deleteEndpoint(endpoint);
    return { action: 'Deleted an endpoint', target: auditName(endpoint) };
  }),

  revealSecret: audited(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    return { action: 'Revealed a signing secret', target: auditName(endpoint), result: await revealSecret(endpoint) };
  }),

  rotateSecret: audited(endpointRotationInput.extend(byId.shape), async (input) => {
    const endpoint = await endpointById(input.id);
    return {
      action: 'Rotated a signing secret',
      target: auditName(endpoint),
      result: await rotateSecret(endpoint, input),
    };
  }),

  testEndpoint: audited(byId, async ({ id }) => {
    const endpoint = await endpointById(id);
    const message = await sendTestPing(endpoint);
    return {
      action: 'Sent a test event',
      target: auditName(endpoint),
      result: { deliveryId: deliveryIdOf(message, id) },
    };
  }),
};
