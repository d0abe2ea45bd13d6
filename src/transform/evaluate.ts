import { createContext, Script } from 'node:vm';
import { MAX_BODY_BYTES } from '../model/message';
import { clip } from '../platform/text';
import jsonata from './jsonata-source.json';
import { BUILT_INS } from './realm/built-ins';
import { EXACT_NUMBERS } from './realm/exact-numbers';
import { FUNCTIONS_SOURCE } from './realm/functions';
import { EVALUATE, FIXED_CLOCK, LOOP_PROMISE, SIZE_GUARDS } from './realm/runtime';
import { TIME } from './realm/time';
import { straightened } from './typography';

export const EXPRESSION_LIMITS = {
  characters: 10_000,
  millis: 1000,
  inputBytes: 1_000_000,
  outputBytes: MAX_BODY_BYTES,
  textLength: 1_000_000,
  sequenceLength: 100_000,
  /** JSONata counts evaluations in flight, so a wide grouping needs as much as a deep recursion. */
  stackDepth: 20_000,
  allocatedBytes: 64_000_000,
} as const;

export interface Allowance {
  millis: number;
  outputBytes: number;
}

export interface ExpressionError {
  message: string;
  /** Counted in characters from the start of the expression. */
  position?: number;
}

/** What an expression sees as `$delivery`. */
export interface DeliveryFacts {
  /** The request's webhook-id. */
  id: string;
  type: string;
  timestamp: string;
  isBatch: boolean;
  /** For `$describe` alone: the issue's fields to show, and where on the site Hookline's own events lead. */
  shown?: { fields: string[]; adminPath: string };
}

export type Evaluation = { kind: 'value'; json: string } | { kind: 'nothing' } | ({ kind: 'error' } & ExpressionError);

/** Looking a global up in a context is slow, so the common ones are made local. */
const REALM_SOURCE = `globalThis.evaluate = ((Object, Array, Symbol, String, Math, JSON, Error, TypeError) => {
  const limits = ${JSON.stringify(EXPRESSION_LIMITS)};
  ${LOOP_PROMISE}
  ${FIXED_CLOCK}
  const module = { exports: {} }, exports = module.exports;
  ${jsonata.source}
  ;const jsonata = module.exports;
  ${SIZE_GUARDS}
  ${EXACT_NUMBERS}
  ${TIME}
  ${BUILT_INS}
  ${FUNCTIONS_SOURCE}
  ${EVALUATE}
  return evaluate;
})(Object, Array, Symbol, String, Math, JSON, Error, TypeError)`;

/** Kept between invocations because it is slow to build. It holds the library and nothing of any site's. */
let realm: { context: Record<string, unknown>; call: Script } | undefined;

function buildRealm(): NonNullable<typeof realm> {
  const context = createContext({});
  new Script(REALM_SOURCE).runInContext(context);
  return { context, call: new Script('evaluate(request, input)') };
}

function runInRealm(
  expression: string,
  inputJson: string | undefined,
  millis: number,
  delivery?: DeliveryFacts,
): Evaluation {
  realm ??= buildRealm();
  const { context, call } = realm;
  const request = {
    expression,
    time: Date.now(),
    delivery: delivery && { ...delivery, shown: undefined },
    shown: delivery?.shown,
  };
  Object.assign(context, { request: JSON.stringify(request), input: inputJson });
  try {
    const { json, error } = JSON.parse(call.runInContext(context, { timeout: millis })) as RealmAnswer;
    if (error) return { kind: 'error', ...explain(error) };
    return json === undefined ? { kind: 'nothing' } : { kind: 'value', json };
  } catch (error) {
    // A realm that was cut off still holds the work it was doing.
    realm = undefined;
    if ((error as { code?: string }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    return { kind: 'error', message: `It ran for longer than the limit of ${millis} ms.` };
  } finally {
    Object.assign(context, { request: undefined, input: undefined });
  }
}

interface RealmAnswer {
  json?: string;
  error?: ExpressionError & { code?: string };
}

const PLAINER_WORDS: Record<string, string> = {
  D1011: 'It recursed too deeply',
  D2015: `It built a list of more than ${EXPRESSION_LIMITS.sequenceLength} items`,
};

function explain({ code, message, position }: NonNullable<RealmAnswer['error']>): ExpressionError {
  const words = message.includes('call stack')
    ? 'It is nested too deeply'
    : (PLAINER_WORDS[code ?? ''] ?? clip(message, 300));
  return {
    message: `${words.replace(/\.$/, '')}${position === undefined ? '' : ` (at position ${position})`}.`,
    position,
  };
}

function parseErrorIn(expression: string): ExpressionError | undefined {
  const result = runInRealm(expression, undefined, EXPRESSION_LIMITS.millis);
  return result.kind === 'error' ? result : undefined;
}

/** The expression as it is run: with plain quotes and spaces, unless it is JSONata only as it was typed. */
export function asRun(expression: string): string {
  const straight = straightened(expression);
  return straight === expression || (parseErrorIn(straight) && !parseErrorIn(expression)) ? expression : straight;
}

export function syntaxErrorIn(expression: string): ExpressionError | undefined {
  return parseErrorIn(asRun(expression));
}

/** Runs JSONata over JSON text within EXPRESSION_LIMITS. It blocks, for at most the time limit. */
export function evaluate(
  expression: string,
  inputJson: string,
  delivery?: DeliveryFacts,
  { millis, outputBytes }: Allowance = EXPRESSION_LIMITS,
): Evaluation {
  const tooLarge = (what: string, most: number): Evaluation => ({
    kind: 'error',
    message: `Its ${what} is larger than the limit of ${most} bytes.`,
  });
  if (Buffer.byteLength(inputJson) > EXPRESSION_LIMITS.inputBytes)
    return tooLarge('input', EXPRESSION_LIMITS.inputBytes);
  const result = runInRealm(asRun(expression), inputJson, millis, delivery);
  const fits = result.kind !== 'value' || Buffer.byteLength(result.json) <= outputBytes;
  return fits ? result : tooLarge('result', outputBytes);
}
