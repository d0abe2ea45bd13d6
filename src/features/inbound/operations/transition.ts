import { route } from '@forge/api';
import { z } from 'zod';
import { timeAt } from '../../../events/forge-events';
import { callJira } from '../../../platform/jira';
import { textAt } from '../../../platform/json';
import { Refusal } from '../../../platform/refusal';
import { provenanceOf } from './document';
import { allowedIssue, mappedIssueKey, mappedText, type Operation, SKEW_MS, tooManyToSearch } from './operation';

const PAGE = 100;
const MOST_PAGES = 20;

interface Transition {
  id: string;
  name: string;
  to: { name: string };
}

const fields = z.object({ issue: mappedIssueKey, to: mappedText.pipe(z.string().max(255)) });

export const transition: Operation<z.output<typeof fields>> = {
  fields,
  titleOf: ({ issue, to }) => `Move ${issue} to ${to}`,

  async prepare(task) {
    const { issue, status } = await allowedIssue(task);
    const isMeant = (name: string): boolean => name.toLowerCase() === task.fields.to.toLowerCase();
    if (isMeant(status)) return async () => issue;
    const path = route`/rest/api/3/issue/${issue.issueId}/transitions`;
    const { transitions } = await callJira<{ transitions: Transition[] }>(path);
    const chosen =
      transitions.find(({ to }) => isMeant(to.name)) ??
      transitions.find(({ id, name }) => isMeant(name) || isMeant(id));
    if (!chosen) {
      const choices = transitions.map(({ to }) => to.name).join(', ') || 'nowhere';
      throw new Refusal(
        'invalid',
        `${issue.issueKey} cannot go from ${status} to "${task.fields.to}". It can go to: ${choices}.`,
      );
    }
    const historyMetadata = {
      type: 'hookline',
      description: `Requested ${task.requesterId ? `by ${task.requesterId} ` : ''}${provenanceOf(task)}`,
      extraData: { actionId: task.id, requesterId: task.requesterId ?? undefined },
    };
    return async () => {
      await callJira(path, { body: { transition: { id: chosen.id }, historyMetadata } });
      return issue;
    };
  },

  /** Goes by the history, not the status: someone may have moved the issue on since. Jira lists it oldest first. */
  async findEarlier(task, attemptedAt) {
    const { issue } = await allowedIssue(task);
    const history = (startAt: number, most: number): Promise<{ total: number; values: unknown[] }> =>
      callJira(route`/rest/api/3/issue/${issue.issueId}/changelog?startAt=${startAt}&maxResults=${most}`);
    const { total } = await history(0, 1);
    for (let page = 1; page <= MOST_PAGES; page++) {
      const startAt = Math.max(0, total - page * PAGE);
      const { values } = await history(startAt, PAGE);
      if (values.some((entry) => textAt(entry, 'historyMetadata', 'extraData', 'actionId') === task.id)) return issue;
      if (startAt === 0 || (timeAt(values[0], 'created') ?? 0) < attemptedAt - SKEW_MS) return undefined;
    }
    throw tooManyToSearch('changes');
  },
};
