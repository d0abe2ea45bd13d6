// JSONata gives nothing for a path that is not there, and keeps `{{…}}` as it is, so neither mistake is an error.
import { z } from 'zod';
import { coversType } from '../../../endpoints/subscription';
import type { CatalogEntry } from '../../../events/catalog/entry';
import { withSampleFields } from '../../../events/sample-fields';
import type { Endpoint } from '../../../model/endpoint';
import { JIRA_APP_ID } from '../../../model/message';
import { unique } from '../../../platform/collections';
import { isObject, listAt, valueAt } from '../../../platform/json';
import type { FieldProblem } from '../../../platform/refusal';
import { clip } from '../../../platform/text';
import { pathsIn, type ReadPath, valuesAt } from '../../../transform/paths';
import { CATALOG } from '../../event-types';

type Settings = Pick<Endpoint, 'appId' | 'eventTypes' | 'options'>;

/** The samples have all the members of these. Deeper objects may have more, so there only a slip is warned of. */
const FULLY_KNOWN = ['', 'data', 'data.issue', 'data.issue.fields'];
/** An event can have these, though the catalog does not promise them. */
const UNLISTED = {
  data: { associatedUsers: null, associatedStatuses: null, fieldsError: null, issue: { self: null } },
};

export function expressionWarnings(endpoint: Settings, getsPosted: boolean): FieldProblem[] {
  const { condition, transform, headers, query, format, batch } = endpoint.options;
  const ofBody = [
    ['transform', transform],
    ...Object.values(headers ?? {}).map((expression) => ['headers', expression]),
    ...Object.values(query ?? {}).map((expression) => ['query', expression]),
  ];
  const all = [['condition', condition], ...ofBody].filter((pair): pair is [string, string] => pair[1] !== null);
  const samples = all.length > 0 && !getsPosted ? samplesFor(endpoint) : [];
  return all.flatMap(([name, expression]) => {
    const readsSamples = samples.length > 0 && (name === 'condition' || (format === 'standard' && !batch));
    const ofPaths = readsSamples ? pathsIn(expression).flatMap((path) => pathWarning(path, samples) ?? []) : [];
    return unique([...templateWarnings(expression), ...ofPaths]).map((message) => ({
      path: ['options', name],
      message,
    }));
  });
}

function templateWarnings(expression: string): string[] {
  return (expression.match(/\{\{\s*[\w#][^{}"]{0,100}\}\}/g) ?? []).map(
    (found) => `${found} is kept as it is, not filled in. In JSONata, write for example "Issue " & data.issue.key.`,
  );
}

/** None if it subscribes to messages that are posted, which can have any shape. */
function samplesFor({ appId, eventTypes, options }: Settings): unknown[] {
  const covered = (eventTypes ?? ['*']).map((one) => CATALOG.filter(({ type }) => coversType(one, type)));
  if (appId !== JIRA_APP_ID || covered.some((entries) => entries.length === 0)) return [];
  const entries: CatalogEntry[] = unique(covered.flat());
  return [
    ...entries.map(({ example }) => withSampleFields(example, options.fields)),
    ...entries.map(({ schema }) => outlineOf(z.toJSONSchema(schema, { unrepresentable: 'any' }))),
    UNLISTED,
  ];
}

/** An object with every member that the schema names, those that the example leaves out included. */
function outlineOf(schema: unknown): unknown {
  const [first] = listAt(schema, 'anyOf');
  const [items, properties] = [valueAt(schema, 'items'), valueAt(schema, 'properties')];
  if (first ?? items) return outlineOf(first ?? items);
  if (!isObject(properties)) return null;
  return Object.fromEntries(Object.entries(properties).map(([name, member]) => [name, outlineOf(member)]));
}

function pathWarning({ names, comparedWith }: ReadPath, samples: unknown[]): string | undefined {
  const path = clip(names.join('.'), 200);
  const missing = names.findIndex((_, index) => valuesAt(samples, names.slice(0, index + 1)).length === 0);
  if (missing < 0) {
    const values = valuesAt(samples, names).filter((value) => value !== null);
    if (comparedWith === undefined || values.length === 0 || !values.every(isObject)) return undefined;
    const member = ['name', 'key', 'accountId', 'id'].find((name) => valuesAt(values, [name]).length > 0);
    return `${path} is an object, so it never equals "${clip(comparedWith, 100)}".${member ? ` Use ${path}.${member}.` : ''}`;
  }
  const [known, name = ''] = [names.slice(0, missing), names[missing]];
  const siblings = valuesAt(samples, known).flatMap((value) => (isObject(value) ? Object.keys(value) : []));
  const meant = siblings.find((sibling) => isSlipFor(name, sibling));
  const lack = `No sample of these events has ${path}.`;
  if (meant) return `${lack} Did you mean ${names.with(missing, meant).join('.')}?`;
  if (!FULLY_KNOWN.includes(known.join('.'))) return undefined;
  if (known.join('.') === 'data.issue.fields') return `${lack} Add ${name} to the issue fields that are fetched.`;
  const rest = names.slice(missing);
  const home = FULLY_KNOWN.find((parent) => valuesAt(samples, [...parent.split('.'), ...rest]).length > 0);
  return home ? `${lack} Did you mean ${home}.${rest.join('.')}?` : lack;
}

/** The same but for letter case, the order of its letters, or one letter too many or too few. */
function isSlipFor(typed: string, name: string): boolean {
  const [a, b] = [typed.toLowerCase(), name.toLowerCase()];
  const sorted = (word: string): string => [...word].sort().join('');
  const lacksOne = (short: string, long: string): boolean =>
    short.length > 3 && [...long].some((_, index) => long.slice(0, index) + long.slice(index + 1) === short);
  return sorted(a) === sorted(b) || lacksOne(a, b) || lacksOne(b, a);
}
