// What routes read from a request. Each refuses as Jira does.
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Issue } from './jira';
import { JIRA_LIMITS } from './limits';
import { type JiraEnv, jiraError } from './routes';

/** The properties that can be set with a new issue or comment. */
export const entityProperties = z
  .array(
    z.strictObject({
      key: z.string().min(1).max(JIRA_LIMITS.propertyKeyCharacters),
      value: z
        .json()
        .refine((value) => JSON.stringify(value).length <= JIRA_LIMITS.propertyValueCharacters, 'It is too long.'),
    }),
  )
  .default([]);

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
