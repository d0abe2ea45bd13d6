// The variables of Jira's own webhooks, such as {issue.key}, in an endpoint's URL. Pure.
import type { EndpointOptions } from '../model/endpoint';
import { isObject, textAt } from '../platform/json';
import { clip } from '../platform/text';

export type UrlValues = Record<string, string>;

const LONGEST_VALUE = 255;

/** Where each value may stand, in an event's data or in a body of the Jira format, beside the place that it names. */
const OTHER_PLACES: Record<string, string[]> = {
  'attachment.id': [],
  'board.id': ['configuration.id', 'sprint.originBoardId'],
  'comment.id': [],
  'destinationIssue.id': ['destinationIssueId', 'issueLink.destinationIssueId'],
  'destinationIssue.key': [],
  'destinationProject.id': ['destinationProjectId', 'issueLink.destinationProjectId'],
  'destinationProject.key': ['destinationIssue.fields.project.key'],
  'filter.id': [],
  'issue.id': ['worklog.issueId', 'attachment.issueId', 'sourceIssueId', 'issueLink.sourceIssueId'],
  'issue.key': [],
  'mergedVersion.id': [],
  'modifiedUser.accountId': [],
  'project.id': [
    'issue.fields.project.id',
    'version.projectId',
    'component.projectId',
    'attachment.projectId',
    'sourceProjectId',
    'issueLink.sourceProjectId',
  ],
  'project.key': ['issue.fields.project.key'],
  'property.key': [],
  'sourceIssue.id': ['sourceIssueId', 'issueLink.sourceIssueId'],
  'sourceIssue.key': [],
  'sourceProject.id': ['sourceProjectId', 'issueLink.sourceProjectId'],
  'sourceProject.key': ['sourceIssue.fields.project.key'],
  'sprint.id': [],
  'version.id': [],
  'worklog.id': [],
};

const NAMES = Object.keys(OTHER_PLACES);
/** Not between two pairs of braces, which is how another system writes its own. */
const VARIABLE = new RegExp(`(?!(?<=\\{)\\{[\\w.]+\\}\\})\\$?\\{(${NAMES.join('|').replaceAll('.', '\\.')})\\}`, 'g');
const URL_PARTS = /^(https:\/*[^/?#]*)([^?#]*)(.*)$/is;

export function hasVariables(url: string): boolean {
  return url.includes('{') && url.search(VARIABLE) >= 0;
}

type Target = { url: string; options: Pick<EndpointOptions, 'batch'> };

/** A batch holds many events, so there they stay plain text. */
export function fillsVariables({ url, options }: Target): boolean {
  return !options.batch && hasVariables(url);
}

export function fillsVariablesInPath({ url, options }: Target): boolean {
  return fillsVariables({ url: partsOf(url).path, options });
}

function partsOf(url: string): { origin: string; path: string; query: string } {
  const [, origin = url, path = '', query = ''] = URL_PARTS.exec(url) ?? [];
  return { origin, path, query };
}

/** Why a URL may not be filled in as its writer expects. Any braces that are no variable are plain text. */
export function urlWarnings({ url, options }: Target): string[] {
  const { origin, path, query } = partsOf(url);
  const rest = (path + query).replace(VARIABLE, '');
  const doubled = /\{\{\w+\.[\w.]+\}\}/.exec(rest)?.[0];
  const unknown = /\$\{[^{}]*\}|(?!(?<=\{)\{[\w.]+\}\})\{\w+\.[\w.]+\}/.exec(rest)?.[0];
  return [
    origin.includes('{') && 'The host is not filled in. A variable can stand only in the path or the query.',
    doubled && `${clip(doubled, 100)} is sent as it is. Write a variable in one pair of braces, such as {issue.key}.`,
    unknown && `${clip(unknown, 100)} is not a variable, and is sent as it is. The variables are: ${NAMES.join(', ')}.`,
    options.batch &&
      hasVariables(path + query) &&
      "The URL's variables are sent as they are, because a batch holds many events.",
  ].filter((warning) => typeof warning === 'string');
}

/** Every value that the body has, so that a retry can also fill in a URL that was corrected meanwhile. */
export function urlValuesIn(body: unknown): UrlValues {
  if (!isObject(body)) return {};
  const data = isObject(body.data) ? body.data : body;
  const isAboutUser = /^user[._]/.test(textAt(body, 'type') ?? textAt(body, 'webhookEvent') ?? '');
  const root = isAboutUser ? { ...data, modifiedUser: data.user } : data;
  const values: UrlValues = {};
  for (const [name, others] of Object.entries(OTHER_PLACES)) {
    const value = [name, ...others].map((place) => textAt(root, ...place.split('.'))).find(Boolean);
    if (value) values[name] = clip(value, LONGEST_VALUE + 1);
  }
  const projectKey = values['project.key'] ?? /^(\w+)-\d+$/.exec(values['issue.key'] ?? '')?.[1];
  return projectKey ? { ...values, 'project.key': projectKey } : values;
}

/** As in Jira, a variable that does not apply to the event is left empty. */
export function fillUrl(url: string, values: UrlValues): string | { cause: string } {
  const { origin, path, query } = partsOf(url);
  const fill = (part: string): string => part.replace(VARIABLE, (_, name) => encodeURIComponent(values[name] ?? ''));
  const tooLong = namesIn(url).find((name) => (values[name]?.length ?? 0) > LONGEST_VALUE);
  if (tooLong) return { cause: `The value of {${tooLong}} is longer than ${LONGEST_VALUE} characters.` };
  const [withheld] = lackedKeys(path, values);
  if (withheld)
    return { cause: `The URL needs {${withheld}}, which is not in the event, and which Jira did not give.` };
  // No encoding keeps a URL's parser from resolving these.
  const climbing = path.split('/').find((part) => hasVariables(part) && /^(\.|%2e){1,2}$/i.test(fill(part)));
  if (climbing) return { cause: `The value of ${climbing} is only dots, which would lead to another path.` };
  return origin + fill(path) + fill(query);
}

const namesIn = (part: string): string[] => [...part.matchAll(VARIABLE)].map(([, name = '']) => name);

/** The variables that apply to the event, which has only an id for their subject. */
export function lackedKeys(url: string, values: UrlValues): string[] {
  const applies = (noun = ''): boolean => `${noun}.id` in values || (noun === 'project' && 'issue.id' in values);
  return namesIn(url).filter((name) => !values[name] && applies(name.split('.')[0]));
}
