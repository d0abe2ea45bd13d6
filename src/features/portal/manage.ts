import { webTrigger } from '@forge/api';
import { createPortalToken, type PortalGrant } from '../../api/portal-tokens';
import { JIRA_APP_ID } from '../../model/message';
import { invalidFields } from '../../platform/refusal';
import { PORTAL_PATH } from './page';

/** The token goes in the fragment, which a browser sends to no server. The rest only tells the page what to show. */
export async function createPortalLink(grant: PortalGrant): Promise<{ url: string; token: string }> {
  if (grant.appId === JIRA_APP_ID && grant.endpointId === null) {
    const message = "A link to jira could receive all of the site's events, so it must name one endpoint.";
    throw invalidFields({ path: ['endpointId'], message });
  }
  const capabilities = grant.capabilities.filter(
    (capability) => grant.endpointId === null || capability === 'ViewBase' || capability === 'CreateAttempts',
  );
  const base = await webTrigger.getUrl('api');
  const token = await createPortalToken({ ...grant, capabilities });
  const fragment = new URLSearchParams({ token, app: grant.appId, can: capabilities.join('.') });
  if (grant.endpointId) fragment.set('endpoint', grant.endpointId);
  return { url: `${base}${PORTAL_PATH}#${fragment}`, token };
}
