import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { jiraError, jiraRoutes, needsScope } from './routes';

/** Jira can also mail groups, watchers and the like. The sandbox has none of those, and refuses them. */
const notifyBody = z.strictObject({
  subject: z.string().optional(),
  textBody: z.string().optional(),
  htmlBody: z.string().optional(),
  to: z.strictObject({ users: z.array(z.strictObject({ accountId: z.string() })).min(1) }),
  restrict: z.strictObject({ permissions: z.array(z.strictObject({ key: z.literal('BROWSE') })) }).optional(),
});

export const mailRoutes = jiraRoutes().post(
  '/issue/:issue/notify',
  needsScope('write:jira-work'),
  async ({ req, env: { jira, caller } }) => {
    const issue = jira.findIssue(req.param('issue'));
    if (!issue || !jira.canSee(caller, issue))
      return jiraError(404, 'Issue does not exist or you do not have permission to see it.');
    const body = notifyBody.safeParse(await req.json().catch(() => undefined));
    if (!body.success) return jiraError(400, z.prettifyError(body.error));
    const { subject = `${issue.key} ${issue.fields.summary}`, textBody, htmlBody, restrict } = body.data;
    const to = body.data.to.users
      .map(({ accountId }) => accountId)
      .filter((accountId) => accountId !== caller && jira.users.has(accountId))
      .filter((accountId) => !restrict?.permissions.length || jira.canSee(accountId, issue));
    if (to.length === 0) return jiraError(400, 'No recipients were defined for notification.');
    const { clock, ledger } = jira.platform;
    const mail = { id: randomUUID(), at: clock.now(), to, subject, textBody, htmlBody, issueKey: issue.key };
    await ledger.shelf('jira-mail').set(mail.id, mail);
    return new Response(null, { status: 204 });
  },
);
