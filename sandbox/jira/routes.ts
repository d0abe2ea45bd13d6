import { Hono, type MiddlewareHandler } from 'hono';
import type { Jira } from './jira';

export interface JiraEnv {
  Bindings: {
    jira: Jira;
    /** The user, or APP_USER; nothing for an anonymous call. */
    caller: string | undefined;
  };
}

/** A group of routes under `/rest/api/3`. */
export const jiraRoutes = (): Hono<JiraEnv> => new Hono<JiraEnv>();

export function jiraError(status: number, ...errorMessages: string[]): Response {
  return Response.json({ errorMessages, errors: {} }, { status });
}

/** Refuses the call unless the manifest has the scope that Jira asks for. */
export function needsScope(scope: string): MiddlewareHandler<JiraEnv> {
  return async (context, next) =>
    context.env.jira.platform.manifest.permissions.scopes.includes(scope)
      ? next()
      : Response.json({ code: 401, message: 'Unauthorized; scope does not match' }, { status: 401 });
}
