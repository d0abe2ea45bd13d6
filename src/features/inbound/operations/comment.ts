import { route } from '@forge/api';
import { z } from 'zod';
import { timeAt } from '../../../events/forge-events';
import { callJira } from '../../../platform/jira';
import { writeSigned } from './document';
import { allowedIssue, mappedIssueKey, mappedProse, type Operation, SKEW_MS, tooManyToSearch } from './operation';

const PAGE = 100;
/** As many as Jira lets an issue have. */
const MOST_COMMENTS = 5000;

/** Without it, a comment on a service project is shown and mailed to the customer. */
const INTERNAL = { key: 'sd.public.comment', value: { internal: true } };

/** `internal` is the rule's setting, and cannot be mapped. */
const fields = z.object({ issue: mappedIssueKey, body: mappedProse, internal: z.literal(true).optional() });

export const comment: Operation<z.output<typeof fields>> = {
  fields,
  titleOf: ({ issue, body, internal }) =>
    `${internal ? 'Internal comment' : 'Comment'} on ${issue}: ${body.replace(/\s+/g, ' ')}`,

  async prepare(task) {
    const { issue } = await allowedIssue(task);
    const properties = task.fields.internal && [INTERNAL];
    return async () => {
      const { id } = await writeSigned(task.fields.body, task, (body) =>
        callJira<{ id: string }>(route`/rest/api/3/issue/${issue.issueId}/comment`, { body: { body, properties } }),
      );
      return { ...issue, commentId: id };
    };
  },

  /** The comment's last line holds the action's id. */
  async findEarlier(task, attemptedAt) {
    const { issue } = await allowedIssue(task);
    for (let startAt = 0; startAt <= MOST_COMMENTS; ) {
      const { comments } = await callJira<{ comments: { id: string; body: unknown }[] }>(
        route`/rest/api/3/issue/${issue.issueId}/comment?orderBy=-created&startAt=${startAt}&maxResults=${PAGE}`,
      );
      const found = comments.findLast(({ body }) => JSON.stringify(body).includes(task.id));
      if (found) return { ...issue, commentId: found.id };
      if ((timeAt(comments.at(-1), 'created') ?? 0) < attemptedAt - SKEW_MS) return undefined;
      startAt += comments.length;
    }
    throw tooManyToSearch('comments');
  },
};
