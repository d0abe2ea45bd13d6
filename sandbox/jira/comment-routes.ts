import { z } from 'zod';
import { listAt, textAt, valueAt } from '../../src/platform/json';
import { adfDocument } from './adf';
import { JIRA_LIMITS } from './limits';
import { bodyOf, entityProperties, issueIn } from './request';
import { jiraError, jiraRoutes, needsScope } from './routes';
import { jiraTime } from './sample-events';
import { commit, nextId } from './writing';

const commentBody = z.strictObject({ body: adfDocument, properties: entityProperties });

export const commentRoutes = jiraRoutes().post('/issue/:issue/comment', needsScope('write:jira-work'), async (c) => {
  const { jira, caller } = c.env;
  const { body, properties } = await bodyOf(c, commentBody);
  const id = String(await nextId(c, 'comment'));
  const issue = issueIn(c);
  if (listAt(issue.fields, 'comment', 'comments').length >= JIRA_LIMITS.commentsOnIssue)
    return jiraError(413, `An issue may have at most ${JIRA_LIMITS.commentsOnIssue} comments.`);
  const isService = jira.findProject(textAt(issue.fields, 'project', 'id') ?? '')?.projectTypeKey === 'service_desk';
  const isInternal = properties.some(
    ({ key, value }) => key === 'sd.public.comment' && valueAt(value, 'internal') === true,
  );
  const created = jiraTime(jira.platform.clock.now());
  const jsdPublic = !(isService && isInternal);
  const comment = { id, author: { accountId: caller }, body, created, updated: created, jsdPublic };
  await commit(c, 'avi:jira:commented:issue', issue, { comment });
  return c.json(comment, 201);
});
