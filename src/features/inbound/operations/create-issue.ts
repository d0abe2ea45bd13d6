import { route } from '@forge/api';
import { z } from 'zod';
import { callJira } from '../../../platform/jira';
import type { JsonObject } from '../../../platform/json';
import { clip } from '../../../platform/text';
import { projectKeyInput } from '../input';
import { writeSigned } from './document';
import { ACTION_PROPERTY, findCreatedIssue } from './find-created-issue';
import { mappedProse, mappedText, type Operation, requireProject } from './operation';

const MAX_SUMMARY_LENGTH = 255;

/** JSONata gives a list of one as the item alone. */
const mappedList = z.preprocess((value) => [value].flat(), z.array(mappedText).max(100));

/** Custom fields pass as they were mapped. */
const fields = z.looseObject({
  project: mappedText.pipe(projectKeyInput),
  issueType: mappedText.default('Task'),
  summary: mappedProse.transform((text) => clip(text.replace(/\s+/g, ' '), MAX_SUMMARY_LENGTH)),
  description: mappedProse.optional(),
  priority: mappedText.optional(),
  labels: mappedList.optional(),
  components: mappedList.optional(),
  assignee: mappedText.optional(),
  dueDate: z.iso.date('It must be a date, such as 2026-03-02.').optional(),
});

const byIdOrName = (text: string): object => (/^\d+$/.test(text) ? { id: text } : { name: text });

export const createIssue: Operation<z.output<typeof fields>> = {
  fields,
  titleOf: ({ project, summary }) => `Create in ${project}: ${summary}`,

  async prepare(task) {
    const { project, issueType, description, priority, labels, components, assignee, dueDate, ...others } = task.fields;
    requireProject(task.projects, project);
    const { id: actionId, source, externalId, requesterId } = task;
    const bodyWith = (document: JsonObject): JsonObject => ({
      fields: {
        ...others,
        project: { key: project },
        issuetype: byIdOrName(issueType),
        description: document,
        priority: priority && byIdOrName(priority),
        labels: labels?.map((label) => label.replace(/\s+/g, '-')),
        components: components?.map(byIdOrName),
        assignee: assignee && { id: assignee },
        duedate: dueDate,
      },
      properties: [{ key: ACTION_PROPERTY, value: { actionId, source, externalId, requesterId } }],
    });
    return async () => {
      const { id, key } = await writeSigned(description, task, (document) =>
        callJira<{ id: string; key: string }>(route`/rest/api/3/issue`, { body: bodyWith(document) }),
      );
      return { issueId: id, issueKey: key };
    };
  },

  findEarlier: (task, attemptedAt) => findCreatedIssue(task.id, task.fields.project, attemptedAt),
};
