import { z } from 'zod';
import { audited } from '../../admin/audited';
import { byId, iteratorInput, PAGE_ROWS } from '../../admin/inputs';
import { applicationChangeInput, newApplicationInput } from '../../endpoints/application-input';
import { createApplication, getApplication, listApplications, updateApplication } from '../../endpoints/applications';
import { operation } from '../../platform/resolver';
import { deleteApplication } from './jobs';

export const applicationOperations = {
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
};
