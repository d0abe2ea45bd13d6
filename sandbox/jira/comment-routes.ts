import { z } from 'zod';
import { adfDocument } from './adf';
import { bodyOf, issueIn } from './request';
import { jiraRoutes, needsScope } from './routes';
import { jiraTime } from './sample-events';
import { commit, nextId } from './writing';

export const commentRoutes = jiraRoutes().post('/issue/:issue/comment', needsScope('write:jira-work'), async (c) => {
  const { body } = await bodyOf(c, z.strictObject({ body: adfDocument }));
  const id = String(await nextId(c, 'comment'));
  const created = jiraTime(c.env.jira.platform.clock.now());
  const comment = { id, author: { accountId: c.env.caller }, body, created, updated: created };
  await commit(c, 'avi:jira:commented:issue', issueIn(c), { comment });
  return c.json(comment, 201);
});
