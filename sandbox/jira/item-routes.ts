// Comments and worklogs by id.
import type { Context } from 'hono';
import { z } from 'zod';
import { listAt, textAt, valueAt } from '../../src/platform/json';
import { JIRA_LIMITS } from './limits';
import { bodyOf } from './request';
import { type JiraEnv, jiraRoutes, needsScope } from './routes';

const idsBody = z.strictObject({ ids: z.array(z.int()).min(1).max(JIRA_LIMITS.itemsById) });

/** Jira gives a restricted item only to members of its group or role. Here everyone has each role, and is in no group. */
async function itemsOf(c: Context<JiraEnv>, field: 'comment' | 'worklog'): Promise<unknown[]> {
  const ids = (await bodyOf(c, idsBody)).ids.map(String);
  const { jira, caller } = c.env;
  return jira.issues
    .all()
    .filter((issue) => jira.canSee(caller, issue))
    .flatMap(({ fields }) => listAt(fields, field, `${field}s`))
    .filter((item) => ids.includes(textAt(item, 'id') ?? '') && valueAt(item, 'visibility', 'type') !== 'group');
}

export const itemRoutes = jiraRoutes()
  .post('/comment/list', needsScope('read:jira-work'), async (c) => {
    const values = await itemsOf(c, 'comment');
    return Response.json({ startAt: 0, total: values.length, isLast: true, values });
  })
  .post('/worklog/list', needsScope('read:jira-work'), async (c) => Response.json(await itemsOf(c, 'worklog')));
