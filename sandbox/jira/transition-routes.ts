import { z } from 'zod';
import { textAt } from '../../src/platform/json';
import { fieldOf } from './issue-fields';
import type { Issue } from './jira';
import { bodyOf, issueIn } from './request';
import { jiraError, jiraRoutes, needsScope } from './routes';
import { jiraTime } from './sample-events';
import { commit, nextId } from './writing';

const PAGE_LIMIT = 100;

/** Every project's workflow. Any status leads to every other. */
const TRANSITIONS = [
  { id: '11', name: 'Reopen', to: { id: '10000', name: 'To Do' } },
  { id: '21', name: 'Start work', to: { id: '3', name: 'In Progress' } },
  { id: '31', name: 'Finish', to: { id: '10001', name: 'Done' } },
];

const transitionBody = z.strictObject({
  transition: z.strictObject({ id: z.string() }),
  historyMetadata: z
    .strictObject({ type: z.string(), description: z.string(), extraData: z.record(z.string(), z.string()) })
    .partial()
    .optional(),
});

function transitionsOf(issue: Issue): typeof TRANSITIONS {
  return TRANSITIONS.filter(({ to }) => to.name !== textAt(fieldOf(issue, 'status'), 'name'));
}

export const transitionRoutes = jiraRoutes()
  .get('/issue/:issue/transitions', needsScope('read:jira-work'), (c) =>
    c.json({ transitions: transitionsOf(issueIn(c)) }),
  )
  .post('/issue/:issue/transitions', needsScope('write:jira-work'), async (c) => {
    const { jira, caller } = c.env;
    const { transition, historyMetadata } = await bodyOf(c, transitionBody);
    const id = String(await nextId(c, 'changelog'));
    const issue = issueIn(c);
    if (jira.isInTransition(issue)) return jiraError(409, 'Another transition of this issue is under way.');
    const to = transitionsOf(issue).find((offered) => offered.id === transition.id)?.to;
    if (!to) return jiraError(400, `Transition id '${transition.id}' is not valid for this issue.`);
    const from = fieldOf(issue, 'status');
    const item = {
      ...{ field: 'status', fieldtype: 'jira', fieldId: 'status' },
      ...{ from: textAt(from, 'id'), fromString: textAt(from, 'name'), to: to.id, toString: to.name },
    };
    const changelog = { id, items: [item] };
    const entry = {
      ...changelog,
      author: { accountId: caller },
      created: jiraTime(jira.platform.clock.now()),
      historyMetadata,
    };
    await Promise.all([
      jira.histories.add(issue.id, entry),
      commit(c, 'avi:jira:updated:issue', { ...issue, fields: { ...issue.fields, status: to } }, { changelog }),
    ]);
    return c.body(null, 204);
  })
  .get('/issue/:issue/changelog', needsScope('read:jira-work'), (c) => {
    const history = c.env.jira.histories.of(issueIn(c).id);
    const startAt = Number(c.req.query('startAt') ?? 0);
    const maxResults = Math.min(PAGE_LIMIT, Number(c.req.query('maxResults') ?? PAGE_LIMIT));
    return Response.json({
      startAt,
      maxResults,
      total: history.length,
      values: history.slice(startAt, startAt + maxResults),
    });
  });
