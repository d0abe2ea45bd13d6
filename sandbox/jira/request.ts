// What routes read from a request. Each refuses as Jira does.
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';
import type { Issue } from './jira';
import { type JiraEnv, jiraError } from './routes';

export function fieldErrors(errors: Record<string, string>): HTTPException {
  return new HTTPException(400, { res: Response.json({ errorMessages: [], errors }) });
}

export async function bodyOf<Body>({ req }: Context<JiraEnv>, schema: z.ZodType<Body>): Promise<Body> {
  const body = schema.safeParse(await req.json().catch(() => undefined));
  if (body.success) return body.data;
  const nameOf = (path: PropertyKey[]): string => String(path.find((part) => part !== 'fields') ?? 'body');
  throw fieldErrors(Object.fromEntries(body.error.issues.map(({ path, message }) => [nameOf(path), message])));
}

export function visibleIssue({ jira, caller }: JiraEnv['Bindings'], idOrKey: string): Issue | undefined {
  const issue = jira.findIssue(idOrKey);
  return issue && jira.canSee(caller, issue) ? issue : undefined;
}

/** The issue that the path names. */
export function issueIn({ req, env }: Context<JiraEnv>): Issue {
  const issue = visibleIssue(env, req.param('issue') ?? '');
  if (issue) return issue;
  throw new HTTPException(404, {
    res: jiraError(404, 'Issue does not exist or you do not have permission to see it.'),
  });
}
