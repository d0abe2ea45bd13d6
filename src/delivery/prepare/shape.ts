import { fillsVariables, fillUrl, hasVariables, type UrlValues, urlValuesIn } from '../../endpoints/url-variables';
import type { RequestExtras } from '../../model/delivery';
import type { Endpoint, EndpointOptions } from '../../model/endpoint';
import { MAX_BODY_BYTES } from '../../model/message';
import { adminPagePath } from '../../platform/admin-page';
import { unique } from '../../platform/collections';
import { parsedOrNothing } from '../../platform/json';
import { wireBytes } from '../../platform/text';
import { selectTransforms } from '../../store/transforms';
import { asJson } from '../../transform/as-json';
import { type DeliveryFacts, EXPRESSION_LIMITS, evaluate } from '../../transform/evaluate';
import { PRESET_ALLOWANCE, PRESETS } from '../../transform/presets';
import { headerValue, queryValue } from '../../transform/request-values';
import { CONTENT_TYPES, encodeBody } from './encode-body';

/** Half of what the column holds. */
const EXTRAS_BYTES = 32_000;
/** Fetched fields can make a body larger than any message; this much still fits one statement. */
const STORED_BODY_BYTES = 2 * MAX_BODY_BYTES;

type Unsent = { kind: 'failed' | 'skipped'; cause: string };
export type Shaped = { kind: 'request'; body: string; extras: RequestExtras | null } | Unsent;

/** The expressions of named transforms, by name. */
export type NamedExpressions = ReadonlyMap<string, string>;

/** A message's payload is this endpoint's request body, with nothing to work out. */
export function sendsAsIs({ url, options }: Endpoint): boolean {
  if (options.bodyType !== 'json' || hasVariables(url)) return false;
  const { transform, namedTransform, preset, headers, query, fields, batch, format } = options;
  if (options.restricted === 'withhold') return false;
  return format === 'standard' && !(transform || namedTransform || preset || headers || query || fields || batch);
}

export async function namedExpressionsFor(all: EndpointOptions[]): Promise<NamedExpressions> {
  const found = await selectTransforms(unique(all.flatMap(({ namedTransform }) => namedTransform ?? [])));
  return new Map(found.map(({ name, expression }) => [name, expression]));
}

/** Turns the default body into what the endpoint is sent. `keys` are values for the URL that the body lacks. */
export function shapeRequest(
  { url, options, keys }: Pick<Endpoint, 'url' | 'options'> & { keys?: UrlValues },
  body: string,
  delivery: DeliveryFacts,
  named: NamedExpressions,
): Shaped {
  const input = asJson(body);
  const { bodyType } = options;
  const json = transformBody(options, input, delivery, named) ?? (bodyType === 'json' ? body : input);
  if (typeof json !== 'string') return json;
  const transformed = encodeBody(json, bodyType);
  if (typeof transformed !== 'string') return failed(transformed.cause);
  if (wireBytes(transformed) > STORED_BODY_BYTES)
    return failed(
      `The body is larger than the limit of ${STORED_BODY_BYTES} bytes. Use fewer fields or smaller batches.`,
    );
  const extras = computeExtras(options, input, delivery);
  if ('cause' in extras) return extras;
  if (bodyType !== 'json') extras.contentType = CONTENT_TYPES[bodyType];
  if (delivery.isBatch && hasVariables(url)) extras.keepsUrl = true;
  else if (fillsVariables({ url, options })) {
    extras.urlValues = { ...keys, ...urlValuesIn(parsedOrNothing(input)) };
    const filled = fillUrl(url, extras.urlValues);
    if (typeof filled !== 'string') return failed(filled.cause);
  }
  if (wireBytes(extras) > EXTRAS_BYTES)
    return failed(`The computed headers and query are larger than the limit of ${EXTRAS_BYTES} bytes.`);
  return { kind: 'request', body: transformed, extras: Object.keys(extras).length > 0 ? extras : null };
}

const failed = (cause: string): Unsent => ({ kind: 'failed', cause });

function transformBody(
  { transform, namedTransform, preset, fields }: EndpointOptions,
  input: string,
  delivery: DeliveryFacts,
  named: NamedExpressions,
): string | Unsent | undefined {
  const expression = namedTransform ? named.get(namedTransform) : preset ? PRESETS[preset].expression : transform;
  if (expression === null) return undefined;
  if (expression === undefined) return failed(`No transform is named ${namedTransform}.`);
  const shown = { fields: fields ?? [], adminPath: adminPagePath() };
  const result = evaluate(expression, input, { ...delivery, shown }, preset ? PRESET_ALLOWANCE : EXPRESSION_LIMITS);
  if (result.kind === 'error') return failed(`The transform failed: ${result.message}`);
  if (result.kind === 'nothing' || result.json === 'null')
    return { kind: 'skipped', cause: 'Skipped: the transform gave nothing to send.' };
  return result.json;
}

const COMPUTED_PARTS = [
  { part: 'headers', noun: 'header', fit: headerValue },
  { part: 'query', noun: 'query parameter', fit: queryValue },
] as const;

function computeExtras(options: EndpointOptions, input: string, delivery: DeliveryFacts): RequestExtras | Unsent {
  const types = options.preset && PRESETS[options.preset].contentTypes;
  const extras: RequestExtras = types
    ? { headers: { 'content-type': delivery.isBatch ? types.batch : types.single } }
    : {};
  const deadline = performance.now() + EXPRESSION_LIMITS.millis;
  for (const { part, noun, fit } of COMPUTED_PARTS) {
    for (const [name, expression] of Object.entries(options[part] ?? {})) {
      if (performance.now() > deadline)
        return failed(
          `The headers and query together ran for longer than the limit of ${EXPRESSION_LIMITS.millis} ms.`,
        );
      const result = evaluate(expression, input, delivery);
      if (result.kind === 'error') return failed(`The ${noun} ${name} failed: ${result.message}`);
      if (result.kind === 'nothing' || result.json === 'null') continue;
      const text = result.json.startsWith('"') ? (JSON.parse(result.json) as string) : result.json;
      extras[part] = { ...extras[part], [name]: fit(text) };
    }
  }
  return extras;
}
