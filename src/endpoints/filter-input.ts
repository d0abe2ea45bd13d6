import { z } from 'zod';
import { ACCOUNT_ID } from '../platform/jira';

const MOST_VALUES = 50;

export const LIST_FILTERS = ['changedFields', 'toStatuses', 'issueTypes', 'priorities', 'ignoreActors'] as const;

export const fieldIdInput = z
  .string()
  .trim()
  .regex(/^\w[\w.-]{0,254}$/, "Give a field's id, such as priority or customfield_10020.");

const nameOrId = z.string().trim().min(1, 'Give a name or an id.').max(255);
const accountId = z.string().trim().regex(ACCOUNT_ID, "Give a person's account id.");
const listOf = (item: z.ZodString, meaning: string) => z.array(item).max(MOST_VALUES).nullish().describe(meaning);

export const filterInputs = {
  changedFields: listOf(fieldIdInput, 'Field ids. An issue.updated passes only if it changes one.'),
  toStatuses: listOf(
    nameOrId,
    'Names or ids. An issue.updated or issue.transitioned passes only if it moves the issue to one.',
  ),
  issueTypes: listOf(nameOrId, "Names or ids. The event's issue must have one."),
  priorities: listOf(nameOrId, "Names or ids. The event's issue must have one."),
  ignoreActors: listOf(accountId, 'Account ids whose events are left out.'),
  restricted: z
    .enum(['send', 'withhold'])
    .nullish()
    .describe('withhold leaves out restricted comments and worklogs, internal comments, and secured issues.'),
};
