import { route } from '@forge/api';
import { callJira, JiraError } from './jira';
import { straightJql } from './jql-quotes';
import { type FieldProblem, invalidFields, Refusal } from './refusal';
import { clip } from './text';

export const MAX_JQL_LENGTH = 4000;

export interface JqlVerdict {
  /** Jira's reasons for refusing the query; none if it is valid. */
  errors: string[];
  /** It has a condition, and not only ORDER BY. Jira searches with no other kind. */
  isBounded: boolean;
  /** Jira's tree of that condition. */
  where?: unknown;
}

interface ParsedQueries {
  queries: { errors?: string[]; structure?: { where?: unknown } }[];
}

/** Asks as the app, which is who will run the query. Throws a JiraError when Jira gives no verdict. */
export async function judgeQueries(all: string[]): Promise<JqlVerdict[]> {
  const { queries } = await callJira<ParsedQueries>(route`/rest/api/3/jql/parse?validation=strict`, {
    body: { queries: all.map(straightJql) },
  });
  return all.map((_, index) => {
    const { errors = [], structure } = queries[index] ?? {};
    // It would be taken for a query with no condition, which every issue matches.
    if (errors.length === 0 && !structure) throw new JiraError(0, ['It gave no tree of the query.']);
    return { errors, isBounded: Boolean(structure?.where), where: structure?.where };
  });
}

export async function judgeJql(jql: string): Promise<JqlVerdict> {
  return (await judgeQueries([jql]))[0] as JqlVerdict;
}

/** For JQL that is being saved. Throws a Refusal with Jira's reasons, or one that says to try again. */
export async function validateJql(jql: string, path: FieldProblem['path']): Promise<JqlVerdict> {
  const verdict = await judgeJql(jql).catch((error: unknown): JqlVerdict => {
    if (!(error instanceof JiraError)) throw error;
    if (error.status === 400) return { errors: [error.message], isBounded: false };
    throw new Refusal(
      'rate_limited',
      `The JQL could not be checked, so nothing was saved. Try again. ${error.message}`,
    );
  });
  if (verdict.errors.length > 0)
    throw invalidFields({ path, message: clip(`Jira refuses this JQL: ${verdict.errors.join(' ')}`, 1000) });
  return verdict;
}
