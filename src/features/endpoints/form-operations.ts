// What the endpoint's form asks for: the choices of its pickers, and a trial of what has been chosen.
import { z } from 'zod';
import { idInput } from '../../admin/inputs';
import { endpointChangeInput } from '../../endpoints/endpoint-input';
import { planForSaving } from '../../endpoints/jql/plan';
import { unsavedEndpoint } from '../../endpoints/manage';
import { projectIdsFor } from '../../endpoints/project-filter';
import { JIRA_APP_ID } from '../../model/message';
import { JiraError } from '../../platform/jira';
import { fetchNamedProjects, fetchNames, NAME_LISTS, searchProjects } from '../../platform/jira-names';
import { Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { costNotes } from './costs';
import { tryFilters } from './try-filters';
import { warningsFor } from './warnings';

function refuseForJira(error: unknown): never {
  throw error instanceof JiraError
    ? new Refusal('rate_limited', `The choices could not be loaded. ${error.message}`)
    : error;
}

export const formOperations = {
  listJiraNames: operation(z.object({ list: z.enum(NAME_LISTS) }), ({ list }) => fetchNames(list).catch(refuseForJira)),

  searchProjects: operation(z.object({ text: z.string().trim().max(255) }), ({ text }) =>
    searchProjects(text).catch(refuseForJira),
  ),

  getProjects: operation(z.object({ keysOrIds: z.array(z.string().max(64)).max(200) }), ({ keysOrIds }) =>
    fetchNamedProjects(keysOrIds).catch(refuseForJira),
  ),

  tryEndpoint: operation(
    endpointChangeInput
      .pick({ eventTypes: true, channels: true, options: true })
      .extend({ appId: idInput.default(JIRA_APP_ID), id: idInput.optional(), url: z.string().max(5000).optional() }),
    async ({ appId, id = '', ...input }) => {
      const endpoint = { ...unsavedEndpoint(appId, input), id };
      endpoint.projectIds = await projectIdsFor(endpoint);
      if (endpoint.options.jql) endpoint.jqlPlan = await planForSaving(endpoint.options.jql);
      const [warnings, events] = await Promise.all([warningsFor(endpoint), tryFilters(endpoint)]);
      return { warnings, events, costs: costNotes(endpoint) };
    },
  ),
};
