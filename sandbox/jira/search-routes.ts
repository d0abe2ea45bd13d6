import type { Context } from 'hono';
import { z } from 'zod';
import { unique } from '../../src/platform/collections';
import { issueOut } from './issue-fields';
import type { Issue } from './jira';
import { compileJql } from './jql/compile';
import type { JqlContext } from './jql/conditions';
import { parseJql } from './jql/parse';
import { searchPage } from './jql/search';
import { JqlError } from './jql/tokens';
import { bodyOf, issueIn, visibleIssue } from './request';
import { type JiraEnv, jiraError, jiraRoutes, needsScope } from './routes';

/** Jira does not publish its maxima for `jql/match`; these are the sandbox's. */
const MATCH_LIMITS = { issues: 1000, queries: 10 };
const PAGE_LIMITS = { idsOnly: 5000, withFields: 100 };
const BULK_FETCH_LIMIT = 100;

const fieldList = z.array(z.string()).optional();
const parseBody = z.strictObject({ queries: z.array(z.string().min(1)).min(1) });
const matchBody = z.strictObject({
  issueIds: z
    .array(z.int())
    .max(MATCH_LIMITS.issues)
    .refine((ids) => unique(ids).length === ids.length, 'The ids must be distinct.'),
  jqls: z.array(z.string()).min(1).max(MATCH_LIMITS.queries),
});
const searchBody = z.strictObject({
  jql: z.string().default(''),
  fields: fieldList,
  maxResults: z.int().min(1).max(PAGE_LIMITS.idsOnly).default(50),
  nextPageToken: z.string().nullish(),
  reconcileIssues: z.array(z.int()).max(50).optional(),
});
const bulkFetchBody = z.strictObject({
  issueIdsOrKeys: z.array(z.string()).min(1).max(BULK_FETCH_LIMIT),
  fields: fieldList,
  fieldsByKeys: z.boolean().optional(),
});

const reading = needsScope('read:jira-work');

export const searchRoutes = jiraRoutes()
  .post('/jql/parse', reading, (c) => {
    const validation = c.req.query('validation') ?? '';
    if (!['strict', 'warn', 'none'].includes(validation))
      return jiraError(400, 'validation: Give strict, warn or none.');
    return answer(c, parseBody, ({ queries }) => ({
      queries: queries.map((query) => parsed(query, validation, c.env)),
    }));
  })
  .post('/jql/match', reading, (c) =>
    answer(c, matchBody, ({ issueIds, jqls }) => ({
      matches: jqls.map((jql) => {
        const { result: query, errors } = attempt(() => compileJql(jql, c.env));
        const issues = issueIds.flatMap((id) => c.env.jira.issues.get(String(id)) ?? []);
        return { matchedIssues: issues.filter((issue) => query?.matches(issue)).map(({ id }) => Number(id)), errors };
      }),
    })),
  )
  .post('/search/jql', reading, (c) => answer(c, searchBody, (body) => search(body, c.env)))
  .post('/issue/bulkfetch', reading, (c) => answer(c, bulkFetchBody, (body) => bulkFetch(body, c.env)))
  .get('/issue/:issue', reading, (c) =>
    Response.json(issueOut(c.env.jira, issueIn(c), c.req.queries('fields') ?? ['*all'], false)),
  );

async function answer<Body>(
  c: Context<JiraEnv>,
  schema: z.ZodType<Body>,
  run: (body: Body) => object,
): Promise<Response> {
  const body = await bodyOf(c, schema);
  const { result, errors } = attempt(() => run(body));
  return result ? Response.json(result) : jiraError(400, ...errors);
}

function attempt<Result>(run: () => Result): { result?: Result; errors: string[] } {
  try {
    return { result: run(), errors: [] };
  } catch (error) {
    if (error instanceof JqlError) return { errors: [error.message] };
    throw error;
  }
}

function parsed(query: string, validation: string, context: JqlContext): object {
  const { result: structure, errors: unreadable } = attempt(() => parseJql(query));
  if (!structure) return { query, errors: unreadable };
  const errors = validation === 'none' ? [] : attempt(() => compileJql(query, context)).errors;
  if (errors.length === 0) return { query, structure };
  return validation === 'strict' ? { query, errors } : { query, structure, errors };
}

function search(
  { jql, fields = [], maxResults, nextPageToken }: z.output<typeof searchBody>,
  context: JqlContext,
): object {
  const isBare = fields.every((field) => field === 'id' || field === 'key');
  const limit = Math.min(maxResults, isBare ? PAGE_LIMITS.idsOnly : PAGE_LIMITS.withFields);
  const page = searchPage(jql, limit, nextPageToken, context);
  return {
    issues: page.issues.map((issue) => issueOut(context.jira, issue, fields, true)),
    isLast: page.nextPageToken === undefined,
    nextPageToken: page.nextPageToken,
  };
}

function bulkFetch({ issueIdsOrKeys, fields }: z.output<typeof bulkFetchBody>, context: JqlContext): object {
  const found = unique(issueIdsOrKeys.flatMap((name) => visibleIssue(context, name) ?? []));
  const isUnreadable = ({ id }: Issue): boolean => context.jira.unreadableIssues.has(id);
  return {
    issues: found
      .filter((issue) => !isUnreadable(issue))
      .sort((a, b) => Number(a.id) - Number(b.id))
      .map((issue) => issueOut(context.jira, issue, fields?.length ? fields : ['*navigable'], true)),
    // Only for passing faults: an issue that is missing or hidden is just left out.
    issueErrors: found.filter(isUnreadable).map(({ id }) => ({ id, errorMessage: 'The issue could not be read.' })),
  };
}
