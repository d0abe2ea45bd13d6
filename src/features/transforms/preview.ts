import { z } from 'zod';
import { warningsShape } from '../../api/shapes';
import { enrich, mayAskJira } from '../../delivery/jira/enrich';
import { askJira } from '../../delivery/jira/retry';
import { defaultBody } from '../../delivery/prepare/merge';
import { namedExpressionsFor, shapeRequest } from '../../delivery/prepare/shape';
import { lookUpKeys, sampleKeys } from '../../delivery/prepare/url-keys';
import { unmetCondition } from '../../delivery/screen/conditions';
import { dataOf, judgeFully } from '../../delivery/screen/judge';
import { withoutRestrictedItems } from '../../delivery/screen/restricted';
import type { Candidate } from '../../delivery/screen/types';
import { getEndpoint } from '../../endpoints/manage';
import { optionsInput, withOptions } from '../../endpoints/options-input';
import { urlInput } from '../../endpoints/url-policy';
import { fillUrl, urlWarnings } from '../../endpoints/url-variables';
import { withSampleFields } from '../../events/sample-fields';
import type { RequestExtras } from '../../model/delivery';
import { DEFAULT_OPTIONS, type EndpointOptions } from '../../model/endpoint';
import { JIRA_APP_ID, MAX_BODY_BYTES } from '../../model/message';
import { JiraError } from '../../platform/jira';
import { fetchNames } from '../../platform/jira-names';
import { type JsonObject, textAt } from '../../platform/json';
import { invalidFields, Refusal } from '../../platform/refusal';
import { isoTime } from '../../platform/time';
import { selectMessage } from '../../store/log/log';
import { asJson } from '../../transform/as-json';
import type { DeliveryFacts } from '../../transform/evaluate';
import { PRESETS } from '../../transform/presets';
import { withQuery } from '../../transform/request-values';
import { typographyNotes } from '../../transform/straighten';
import { catalogEntry } from '../event-types';

export const previewInput = z
  .object({
    /** Its options are the starting point. */
    endpointId: z.string().max(256).nullish(),
    url: urlInput.nullish(),
    options: optionsInput.optional(),
    /** The catalog's example of this type, or the type of `payload`. */
    eventType: z.string().max(256).nullish(),
    messageId: z.string().max(256).nullish(),
    payload: z.unknown().optional(),
  })
  .refine(
    ({ messageId, eventType, payload }) => !messageId || (!eventType && payload === undefined),
    'Give either a messageId or a sample, not both.',
  );

export const previewOutput = z.object({
  outcome: z.enum(['request', 'filtered', 'skipped', 'failed']),
  /** Why nothing would be sent. */
  cause: z.string().nullable(),
  /** What the transform sees. */
  input: z.string(),
  body: z.string().nullable(),
  contentType: z.string().nullable(),
  /** With its variables and the computed query filled in; null if no URL was given. */
  url: z.string().nullable(),
  headers: z.record(z.string(), z.string()),
  query: z.record(z.string(), z.string()),
  warnings: warningsShape,
});

/** `payloadJson` is the payload as it was written, in which long numbers have all their digits. */
export type PreviewInput = z.output<typeof previewInput> & { payloadJson?: string };
export type Preview = z.output<typeof previewOutput>;

interface Sample {
  id: string;
  type: string;
  occurredAt: number;
  payload: string;
  issueId?: string | null;
  isPosted?: boolean;
}

/** What these options make of one event. Nothing is stored or sent, and `jql` is not applied. */
export async function previewRequest(appId: string, request: PreviewInput): Promise<Preview> {
  const endpoint = request.endpointId ? await getEndpoint(appId, request.endpointId) : undefined;
  const url = request.url ?? endpoint?.url ?? '';
  const options = withOptions(endpoint?.options ?? DEFAULT_OPTIONS, request.options);
  const sample = request.messageId
    ? await storedSample(appId, request.messageId)
    : givenSample(request, options.fields, await sampleFieldNames(appId, options));
  const facts: DeliveryFacts = {
    id: sample.id,
    type: sample.type,
    timestamp: isoTime(sample.occurredAt),
    isBatch: false,
  };
  const { fields, format, batch, condition } = options;
  const asksJira = Boolean(request.messageId) && mayAskJira({ appId });
  const draft = { fields, asksJira, isPosted: sample.isPosted, issueIds: [sample.issueId ?? null] };
  const bodies = await enrich([
    { ...draft, format: 'standard', isBatch: false, body: sample.payload },
    {
      ...draft,
      format,
      preset: options.preset,
      isBatch: batch !== null,
      body: batch ? batchOf(sample, appId) : sample.payload,
    },
  ]);
  const [event = '', input = ''] = bodies.map((body) => {
    if (body instanceof JiraError)
      throw new Refusal('rate_limited', `The issue's fields could not be fetched. ${body.message}`);
    return withoutRestrictedItems(body, options);
  });
  const named = await namedExpressionsFor([options]);
  const found = sample.isPosted
    ? []
    : asksJira
      ? await lookUpKeys([{ url, body: sample.payload, issueId: sample.issueId ?? null }])
      : [sampleKeys(url, sample.payload)];
  if (found instanceof JiraError)
    throw new Refusal('rate_limited', `The keys for the URL could not be fetched. ${found.message}`);
  const shaped = shapeRequest(
    { url, options, keys: found[0] },
    input,
    batch ? { ...facts, type: 'batch', isBatch: true } : facts,
    named,
  );
  const unmet = await unmetFilter(
    sample,
    { id: request.endpointId ?? '', eventTypes: [sample.type], options },
    asksJira,
  );
  const stopped = unmet ?? unmetCondition(condition, event, facts) ?? (shaped.kind === 'request' ? undefined : shaped);
  return {
    outcome: stopped?.kind ?? 'request',
    cause: stopped?.cause ?? null,
    input,
    warnings: [
      ...urlWarnings({ url, options }),
      ...typographyNotes(options, ['transform', 'condition', 'headers.*', 'query.*']),
    ],
    ...{ body: null, contentType: null, url: null, headers: {}, query: {} },
    ...(shaped.kind === 'request'
      ? { body: shaped.body, ...shownExtras(shaped.extras ?? {}, url, endpoint?.headers) }
      : {}),
  };
}

function shownExtras(
  { headers = {}, query, urlValues, contentType = 'application/json' }: RequestExtras,
  url: string,
  fixedHeaders: Record<string, string> = {},
): Pick<Preview, 'contentType' | 'url' | 'headers' | 'query'> {
  const filled = urlValues ? fillUrl(url, urlValues) : url;
  const stated = Object.entries({ ...fixedHeaders, ...headers }).findLast(([name]) => /^content-type$/i.test(name));
  return {
    contentType: stated?.[1] ?? contentType,
    url: url && typeof filled === 'string' ? withQuery(filled, query) : null,
    headers,
    query: query ?? {},
  };
}

async function unmetFilter(
  { type, payload, issueId = null }: Sample,
  endpoint: Candidate['endpoint'],
  asksJira: boolean,
): Promise<{ kind: 'filtered'; cause: string } | undefined> {
  const candidate = { type, issueId: asksJira ? issueId : null, data: dataOf(payload), endpoint, hasPassed: true };
  const [verdict] = await judgeFully([candidate]);
  if (verdict instanceof JiraError)
    throw new Refusal('rate_limited', `The filters could not be checked. ${verdict.message}`);
  return verdict ? { kind: 'filtered', cause: verdict } : undefined;
}

function batchOf({ id, occurredAt, payload, isPosted }: Sample, appId: string): string {
  const alone = { id, carrierId: id, windowId: null, issueId: null, tiebreak: 0, isRaw: false };
  return defaultBody(
    [{ ...alone, isPosted: isPosted && appId === JIRA_APP_ID, occurredAt, payload: asJson(payload) }],
    true,
  );
}

async function storedSample(appId: string, messageId: string): Promise<Sample> {
  const message = await selectMessage(appId, [messageId]);
  if (!message) throw new Refusal('not_found', 'There is no such message.');
  return { ...message, isPosted: message.source === 'api' };
}

/** A chat message shows custom fields under their names. Without Jira it shows their ids. */
async function sampleFieldNames(appId: string, { preset, fields }: EndpointOptions): Promise<JsonObject | undefined> {
  const custom = fields?.filter((id) => id.startsWith('customfield_')) ?? [];
  if (custom.length === 0 || !preset || PRESETS[preset].needs !== 'names' || !mayAskJira({ appId })) return undefined;
  const all = await askJira(() => fetchNames('fields'));
  if (all instanceof JiraError) return undefined;
  return Object.fromEntries(all.filter(({ id }) => custom.includes(id)).map(({ id, name }) => [id, name]));
}

function givenSample(
  { eventType, payload, payloadJson }: PreviewInput,
  fields: string[] | null,
  fieldNames?: JsonObject,
): Sample {
  const type = eventType ?? textAt(payload, 'type') ?? (payload === undefined ? 'issue.created' : 'message');
  const example = catalogEntry(type)?.example;
  const body =
    payload === undefined
      ? example && withSampleFields({ ...example, data: { ...example.data, fieldNames } }, fields)
      : payload;
  if (body === undefined)
    throw invalidFields({ path: ['eventType'], message: 'The catalog has no example of this type. Give a payload.' });
  const text = payloadJson ?? JSON.stringify(body);
  if (Buffer.byteLength(text) > MAX_BODY_BYTES)
    throw new Refusal('too_large', `A payload may have at most ${MAX_BODY_BYTES} bytes.`);
  return {
    id: 'msg_preview',
    type,
    occurredAt: Date.parse(textAt(body, 'timestamp') ?? '') || Date.now(),
    payload: text,
  };
}
