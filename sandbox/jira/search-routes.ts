import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { unique } from '../../src/platform/collections';
import { issueOut } from './issue-fields';
import { compileJql } from './jql/compile';
import type { JqlContext } from './jql/conditions';
import { parseJql } from './jql/parse';
import { searchPage } from './jql/search';
import { JqlError, UnknownNameError } from './jql/tokens';
import { JIRA_LIMITS } from './limits';
import { bodyOf, issueIn, visibleIssue } from './request';
import { type JiraEnv, jiraError, jiraRoutes, needsScope } from './routes';

const fieldList = z.array(z.string()).optional();
const parseBody = z.strictObject({ queries: z.array(z.string().min(1)).min(1) });
const matchBody = z.strictObject({
  issueIds: z
    .array(z.int())
    .max(JIRA_LIMITS.matchIssues)
    .refine((ids) => unique(ids).length === ids.length, 'The ids must be distinct.'),
  jqls: z.array(z.string()).min(1).max(JIRA_LIMITS.matchQueries),
});
const searchBody = z.strictObject({
  jql: z.string().default(''),
  fields: fieldList,
  expand: z.literal('changelog', 'The sandbox expands only the changelog.').optional(),
  maxResults: z.int().min(1).max(JIRA_LIMITS.searchPage.idsOnly).default(50),
  nextPageToken: z.string().nullish(),
  reconcileIssues: z.array(z.int()).max(JIRA_LIMITS.reconcileIssues).optional(),
});
const countBody = z.strictObject({ jql: z.string().default('') });
const bulkFetchBody = z.strictObject({
  issueIdsOrKeys: z.array(z.string()).min(1).max(JIRA_LIMITS.bulkFetchIssues),
  fields: fieldList,
  expand: z.array(z.literal('names', 'The sandbox expands only the names.')).optional(),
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
  .post('/jql/match', reading, (c) => answer(c, matchBody, (body) => match(body, c.env)))
  .post('/search/jql', reading, (c) => answer(c, searchBody, (body) => search(body, c.env)))
  .post('/search/approximate-count', reading, (c) => answer(c, countBody, ({ jql }) => count(jql, c.env)))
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

/** Jira does not say whether matching lags as search does. Here it does. */
function match({ issueIds, jqls }: z.output<typeof matchBody>, context: JqlContext): object {
  const indexed = context.jira.index.snapshot();
  const issues = issueIds.flatMap((id) => indexed.get(String(id)) ?? []);
  return {
    matches: jqls.map((jql) => {
      const { result: query, errors } = attempt(() => compileJql(jql, context));
      return { matchedIssues: issues.filter((issue) => query?.matches(issue)).map(({ id }) => Number(id)), errors };
    }),
  };
}

function search(body: z.output<typeof searchBody>, context: JqlContext): object {
  const { jql, fields = [], expand, maxResults, nextPageToken: token, reconcileIssues = [] } = body;
  const reconciled = reconcileIssues.map(String);
  // "All issues must exist", says one edition of Jira's OpenAPI document.
  const missing = reconciled.find((id) => !visibleIssue(context, id));
  if (missing) throw new JqlError(`The issue ${missing} cannot be reconciled, because it does not exist.`);
  if (reconciled.some((id) => context.jira.unreadableIssues.has(id)))
    throw new HTTPException(500, { res: jiraError(500, 'An issue could not be reconciled.') });
  const { idsOnly, withFields } = JIRA_LIMITS.searchPage;
  const limit = Math.min(
    maxResults,
    !expand && fields.every((field) => field === 'id' || field === 'key') ? idsOnly : withFields,
  );
  try {
    const { issues, nextPageToken } = searchPage({ jql, limit, token, reconciled }, context);
    const { searchWarning } = context.jira;
    const warned = searchWarning && jql.includes(searchWarning.jqlHas) ? searchWarning : undefined;
    const shown = issues.filter(({ key }) => !warned?.omits?.includes(key));
    return {
      issues: shown.map((issue) => ({
        ...issueOut(context.jira, issue, fields, true),
        ...(expand && { changelog: recentChanges(issue.id, context) }),
      })),
      isLast: nextPageToken === undefined,
      nextPageToken,
      warnings: warned && [warned.warning],
    };
  } catch (error) {
    // A search is not said to validate names, and silence is the harsher reading.
    if (error instanceof UnknownNameError) return { issues: [], isLast: true };
    throw error;
  }
}

/** Jira names its own fields too. */
function customNames({ fields = {} }: { fields?: object }, { jira }: JqlContext): object {
  return Object.fromEntries(jira.customFields.all().flatMap(({ id, name }) => (id in fields ? [[id, name]] : [])));
}

/** The most recent first. */
function recentChanges(issueId: string, { jira }: JqlContext): object {
  const all = jira.histories.of(issueId);
  const histories = all.slice(-JIRA_LIMITS.changesInSearch).reverse();
  return { startAt: 0, maxResults: histories.length, total: all.length, histories };
}

function count(jql: string, context: JqlContext): object {
  return { count: searchPage({ jql, limit: Infinity, reconciled: [] }, context).issues.length };
}

/** An issue that is missing or hidden is left out with no error. */
function bulkFetch({ issueIdsOrKeys, fields, expand }: z.output<typeof bulkFetchBody>, context: JqlContext): object {
  const found = unique(issueIdsOrKeys.flatMap((name) => visibleIssue(context, name) ?? []));
  const issues: object[] = [];
  const issueErrors: object[] = [];
  let characters = 0;
  for (const issue of found.sort((a, b) => Number(a.id) - Number(b.id))) {
    if (context.jira.unreadableIssues.has(issue.id)) {
      issueErrors.push({ id: issue.id, errorMessage: 'The issue could not be read.' });
    } else if (characters >= JIRA_LIMITS.bulkFetchCharacters) {
      issueErrors.push({ id: issue.id, errorMessage: 'The answer has no room for the issue.' });
    } else {
      const shown = issueOut(context.jira, issue, fields?.length ? fields : ['*navigable'], true);
      issues.push(expand?.length ? { ...shown, names: customNames(shown, context) } : shown);
      characters += JSON.stringify(shown).length;
    }
  }
  return { issues, issueErrors };
}
