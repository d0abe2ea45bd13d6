import { sha256 } from '../../../src/platform/ids';
import type { Issue, Jira } from '../jira';
import { type CompiledQuery, compileJql, type Position } from './compile';
import type { JqlContext } from './conditions';
import { JqlError } from './tokens';

interface Hit {
  id: string;
  position: Position;
}

/** What the latest search has left, so that its next page need not sort every issue again. It lags, as Jira's may. */
const remainders = new WeakMap<Jira, { token: string; hits: Hit[] }>();

export function searchPage(
  jql: string,
  limit: number,
  token: string | null | undefined,
  context: JqlContext,
): { issues: Issue[]; nextPageToken?: string } {
  const { jira, caller } = context;
  const query = compileJql(jql, context);
  if (!query.isBounded)
    throw new JqlError('Unbounded JQL queries are not allowed here. Please add a search restriction to your query.');
  const stamp = sha256(JSON.stringify([jql, caller]));
  const after = token ? positionIn(token, stamp) : undefined;
  const remainder = remainders.get(jira);
  const hits = remainder && remainder.token === token ? remainder.hits : hitsAfter(after, query, jira);
  const page = hits.slice(0, limit);
  const issues = page.flatMap(({ id }) => jira.issues.get(id) ?? []).filter(query.matches);
  if (page.length === hits.length) return { issues };
  const nextPageToken = `${stamp}.${Buffer.from(JSON.stringify(page.at(-1)?.position)).toString('base64url')}`;
  remainders.set(jira, { token: nextPageToken, hits: hits.slice(limit) });
  return { issues, nextPageToken };
}

function hitsAfter(after: Position | undefined, query: CompiledQuery, jira: Jira): Hit[] {
  return jira.issues
    .all()
    .filter(query.matches)
    .map((issue) => ({ id: issue.id, position: query.positionOf(issue) }))
    .filter(({ position }) => !after || query.compare(position, after) > 0)
    .sort((a, b) => query.compare(a.position, b.position));
}

/** A token serves only the query and the caller that it came from. */
function positionIn(token: string, stamp: string): Position {
  const [given, position = ''] = token.split('.');
  if (given !== stamp) throw new JqlError('The next page token is invalid or has expired.');
  return JSON.parse(Buffer.from(position, 'base64url').toString()) as Position;
}
