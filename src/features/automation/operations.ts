// What the action's form may ask. Its users are project admins, who must not reach the admin page's operations.
import { route } from '@forge/api';
import { endpointName } from '../../admin/endpoint-lookup';
import { nothing } from '../../admin/inputs';
import { JIRA_APP_ID } from '../../model/message';
import { callJira } from '../../platform/jira';
import { Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { selectEndpointsOfApps } from '../../store/endpoints';

/** Asking as the user also has Forge ask for the consent that the action needs when it runs. */
export async function requireRuleAuthor(): Promise<void> {
  // With no project named, a project permission counts if it is held in any project.
  const { permissions } = await callJira<{ permissions: Record<string, { havePermission: boolean }> }>(
    route`/rest/api/3/mypermissions?permissions=ADMINISTER,ADMINISTER_PROJECTS`,
    { as: 'user' },
  );
  if (!Object.values(permissions).some(({ havePermission }) => havePermission))
    throw new Refusal('forbidden', 'Only a project admin or a Jira admin can choose an endpoint.');
}

export const FORM_OPERATIONS = {
  listEndpoints: operation(nothing, async () =>
    (await selectEndpointsOfApps([JIRA_APP_ID]))
      .filter(({ options }) => options.automation)
      .map((endpoint) => ({
        id: endpoint.id,
        uid: endpoint.uid,
        name: endpointName(endpoint),
        status: endpoint.status,
      }))
      .sort((a, b) => a.name.localeCompare(b.name)),
  ),
};

export type FormOperations = typeof FORM_OPERATIONS;
