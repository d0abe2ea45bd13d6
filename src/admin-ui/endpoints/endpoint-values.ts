// The endpoint form holds text. These turn an endpoint into that, and that into the server's input.
import type { EndpointOptions, PresetName } from '../../model/endpoint';
import type { Draft } from '../../ui/draft';
import type { Input, Result } from '../admin';
import { exactly } from '../format';
import { JIRA_APPLICATION } from '../jira-application';
import { type Pair, toPairs, toRecord } from '../parts/pairs-field';
import { fieldError, numberIn, numberOrNull, secondsIn, textOrNull, wordsIn } from '../typed-values';

export type ShownEndpoint = Result<'getEndpoint'>;
type Options = NonNullable<Input<'createEndpoint'>['options']>;

/** The one choice that stands for the options `preset`, `namedTransform` and `transform`. */
export type BodyChoice = 'event' | 'own' | `preset:${PresetName}` | `shared:${string}`;

function bodyChoiceOf({ transform, preset, namedTransform }: EndpointOptions): BodyChoice {
  if (preset) return `preset:${preset}`;
  if (namedTransform) return `shared:${namedTransform}`;
  return transform ? 'own' : 'event';
}

export function toValues(options: EndpointOptions, endpoint?: ShownEndpoint) {
  const { auth, bodySignature, coalesce, batch } = options;
  const oauth = auth?.type === 'oauth2' ? auth : undefined;
  const hidden = (endpoint?.sensitiveHeaders ?? []).map(
    (name, index): Pair => ({ key: -1 - index, name, value: '', isHidden: true }),
  );
  return {
    appId: endpoint?.appId ?? JIRA_APPLICATION,
    url: endpoint?.url ?? '',
    description: endpoint?.description ?? '',
    uid: endpoint?.uid ?? '',
    eventTypes: endpoint?.eventTypes ?? [],
    channels: endpoint?.channels?.join(', ') ?? '',
    throttleRate: String(endpoint?.throttleRate ?? ''),
    headers: [...toPairs(endpoint?.headers), ...hidden],
    projects: options.projects ?? [],
    issueTypes: options.issueTypes ?? [],
    priorities: options.priorities ?? [],
    toStatuses: options.toStatuses ?? [],
    changedFields: options.changedFields ?? [],
    ignoreActors: options.ignoreActors ?? [],
    withholds: endpoint ? options.restricted === 'withhold' : true,
    jql: options.jql ?? '',
    condition: options.condition ?? '',
    cascadeDeletes: options.cascadeDeletes,
    body: bodyChoiceOf(options),
    transform: options.transform ?? '',
    format: options.format,
    bodyType: options.bodyType,
    fields: options.fields ?? [],
    method: options.method,
    automation: options.automation,
    computedHeaders: toPairs(options.headers),
    query: toPairs(options.query),
    authType: auth?.type ?? ('none' as const),
    token: '',
    username: '',
    password: '',
    tokenUrl: oauth?.tokenUrl ?? '',
    clientId: oauth?.clientId ?? '',
    clientSecret: '',
    scope: oauth?.scope ?? '',
    audience: oauth?.audience ?? '',
    tokenParameters: toPairs(oauth?.parameters),
    credentialsIn: oauth?.credentialsIn ?? 'header',
    signatureHeader: bodySignature?.header ?? '',
    signsWithOwnSecret: bodySignature?.hasOwnSecret ?? false,
    signatureSecret: '',
    coalesces: coalesce !== null,
    quietTime: exactly(coalesce?.quietSeconds ?? 5),
    longestWindow: exactly(coalesce?.maxSeconds ?? 30),
    batches: batch !== null,
    batchEvents: String(batch?.maxEvents ?? 100),
    batchTime: exactly(batch?.maxSeconds ?? 60),
    ordered: options.ordered,
    delay: options.delaySeconds ? exactly(options.delaySeconds) : '',
    retries: options.retrySeconds.map(exactly).join(', '),
    timeout: exactly(options.timeoutSeconds),
  };
}

export type Values = ReturnType<typeof toValues>;
export type EndpointDraft = Draft<Values>;

const listOrNull = (text: string): string[] | null => (text.trim() ? wordsIn(text) : null);
const recordOrNull = (pairs: Pair[], path: string): Record<string, string> | null => {
  const record = toRecord(pairs, path);
  return Object.keys(record).length > 0 ? record : null;
};

/** The options that decide the body, which is all that a preview needs. */
export function bodyOptions({ body, transform, format, bodyType, fields }: Values): Options {
  const [kind, name = ''] = body.split(':');
  return {
    format,
    bodyType,
    fields,
    transform: kind === 'own' ? transform : null,
    preset: kind === 'preset' ? (name as PresetName) : null,
    namedTransform: kind === 'shared' ? name : null,
  };
}

function filterOptions(values: Values, endpoint?: ShownEndpoint): Options {
  const { projects, issueTypes, priorities, toStatuses, changedFields, ignoreActors, cascadeDeletes } = values;
  // Another application gets nothing of Jira's to withhold.
  const withholds = values.withholds && (endpoint !== undefined || values.appId === JIRA_APPLICATION);
  return {
    ...{ issueTypes, priorities, toStatuses, changedFields, ignoreActors, cascadeDeletes },
    projects: projects.length > 0 ? projects : null,
    restricted: withholds ? 'withhold' : 'send',
    jql: textOrNull(values.jql),
    condition: textOrNull(values.condition),
  };
}

/** What decides which events are sent, and the expressions that are checked for slips. It holds no secret. */
export function toTrial(values: Values, id?: string): Input<'tryEndpoint'> {
  const expressions = (pairs: Pair[]): Record<string, string> =>
    Object.fromEntries(
      pairs.filter(({ name, value }) => name.trim() && value.trim()).map(({ name, value }) => [name.trim(), value]),
    );
  const { transform, namedTransform, format, bodyType, fields } = bodyOptions(values);
  return {
    id,
    appId: values.appId,
    // Only a URL with braces has anything to warn of.
    url: values.url.includes('}') ? values.url : undefined,
    eventTypes: values.eventTypes,
    channels: listOrNull(values.channels),
    options: {
      ...{ namedTransform, format, fields, ...filterOptions(values) },
      // Text would be refused until its transform is written.
      bodyType: namedTransform || transform?.trim() ? bodyType : 'json',
      transform: transform?.trim() ? transform : null,
      headers: expressions(values.computedHeaders),
      query: expressions(values.query),
      // Only whether there is one matters.
      batch: values.batches ? { maxEvents: 1, maxSeconds: 0 } : null,
    },
  };
}

/** A secret that is left empty stays as it is. */
function authOf(values: Values): Options['auth'] {
  const { authType: type, tokenUrl, clientId, credentialsIn } = values;
  if (type === 'none') return null;
  if (type === 'bearer') return { type, token: values.token || undefined };
  if (type === 'basic') return { type, username: values.username || undefined, password: values.password || undefined };
  const [scope, audience] = [textOrNull(values.scope), textOrNull(values.audience)];
  const parameters = recordOrNull(values.tokenParameters, 'options.auth.parameters') ?? undefined;
  return {
    type,
    tokenUrl,
    clientId,
    scope,
    audience,
    credentialsIn,
    parameters,
    clientSecret: values.clientSecret || undefined,
  };
}

function bodySignatureOf(
  { signatureHeader, signsWithOwnSecret, signatureSecret }: Values,
  endpoint?: ShownEndpoint,
): Options['bodySignature'] {
  if (!signatureHeader.trim()) return null;
  if (signsWithOwnSecret && !signatureSecret && !endpoint?.options.bodySignature?.hasOwnSecret)
    throw fieldError('options.bodySignature.secret', 'Give the secret.');
  return { header: signatureHeader.trim(), secret: signsWithOwnSecret ? signatureSecret || undefined : null };
}

function timingOf(values: Values): Options {
  return {
    coalesce: values.coalesces
      ? {
          quietSeconds: secondsIn(values.quietTime, 'options.coalesce.quietSeconds'),
          maxSeconds: secondsIn(values.longestWindow, 'options.coalesce.maxSeconds'),
        }
      : null,
    batch: values.batches
      ? {
          maxEvents: numberIn(values.batchEvents, 'options.batch.maxEvents'),
          maxSeconds: secondsIn(values.batchTime, 'options.batch.maxSeconds'),
        }
      : null,
    ordered: values.ordered,
    delaySeconds: secondsIn(values.delay.trim() || '0', 'options.delaySeconds'),
    retrySeconds: values.retries
      .split(/[,;]/)
      .filter((gap) => gap.trim())
      .map((gap) => secondsIn(gap, 'options.retrySeconds')),
    timeoutSeconds: secondsIn(values.timeout, 'options.timeoutSeconds'),
  };
}

function headerChanges(
  pairs: Pair[],
  endpoint?: ShownEndpoint,
): Pick<Input<'updateEndpoint'>, 'headers' | 'deleteHeaders'> {
  const isKept = ({ isHidden, value }: Pair): boolean => isHidden === true && value === '';
  const stored = [...Object.keys(endpoint?.headers ?? {}), ...(endpoint?.sensitiveHeaders ?? [])];
  const renamed = pairs.find((pair) => isKept(pair) && !endpoint?.sensitiveHeaders.includes(pair.name.trim()));
  if (renamed)
    throw fieldError('headers', `Type the value of ${renamed.name} again: a secret cannot move to another name.`);
  return {
    headers: toRecord(
      pairs.filter((pair) => !isKept(pair)),
      'headers',
    ),
    deleteHeaders: stored.filter((name) => !pairs.some((pair) => pair.name.trim() === name)),
  };
}

export function toInput(
  values: Values,
  endpoint?: ShownEndpoint,
): Input<'createEndpoint'> & Omit<Input<'updateEndpoint'>, 'id'> {
  const { appId, url, description, eventTypes, method } = values;
  return {
    ...{ appId, url, description, eventTypes },
    ...headerChanges(values.headers, endpoint),
    uid: textOrNull(values.uid),
    channels: listOrNull(values.channels),
    throttleRate: numberOrNull(values.throttleRate, 'throttleRate'),
    options: {
      ...{ method, ...bodyOptions(values), ...timingOf(values) },
      ...filterOptions(values, endpoint),
      headers: recordOrNull(values.computedHeaders, 'options.headers'),
      query: recordOrNull(values.query, 'options.query'),
      automation: values.automation,
      auth: authOf(values),
      bodySignature: bodySignatureOf(values, endpoint),
    },
  };
}
