import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { bodyOf, issueIn } from './request';
import { jiraError, jiraRoutes, needsScope } from './routes';

/** Jira can also mail groups, watchers and the like. The sandbox has none of those, and refuses them. */
const notifyBody = z.strictObject({
  subject: z.string().optional(),
  textBody: z.string().optional(),
  htmlBody: z.string().optional(),
  to: z.strictObject({ users: z.array(z.strictObject({ accountId: z.string() })).min(1) }),
  restrict: z.strictObject({ permissions: z.array(z.strictObject({ key: z.literal('BROWSE') })) }).optional(),
});

export const mailRoutes = jiraRoutes().post('/issue/:issue/notify', needsScope('write:jira-work'), async (c) => {
  const { jira, caller } = c.env;
  const issue = issueIn(c);
  const body = await bodyOf(c, notifyBody);
  const { subject = `${issue.key} ${issue.fields.summary}`, textBody, htmlBody, restrict } = body;
  const to = body.to.users
    .map(({ accountId }) => accountId)
    .filter((accountId) => accountId !== caller && jira.users.has(accountId))
    .filter((accountId) => !restrict?.permissions.length || jira.canSee(accountId, issue));
  if (to.length === 0) return jiraError(400, 'No recipients were defined for notification.');
  const { clock, ledger } = jira.platform;
  const mail = { id: randomUUID(), at: clock.now(), to, subject, textBody, htmlBody, issueKey: issue.key };
  await ledger.shelf('jira-mail').set(mail.id, mail);
  return new Response(null, { status: 204 });
});
