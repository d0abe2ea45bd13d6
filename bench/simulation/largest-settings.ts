import type { JsonObject } from '../../src/platform/json';

/** A comment fills an expression to its limit, and each of these characters takes three bytes. */
export const padded = (expression: string, characters: number): string =>
  `${expression} /*${'€'.repeat(characters - expression.length - 5)}*/`;

const pairs = (count: number, prefix: string, value: string): Record<string, string> =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${prefix}-${index}`, value]));

/** An endpoint's settings near every limit at once. It takes the events of `eventTypes`, and sends them unchanged. */
export function largestSettings(eventTypes: string[], { condition = 'true', transform = '$' } = {}) {
  const unused = Array.from({ length: 200 - eventTypes.length }, (_, index) => `unused.${index}_`.padEnd(256, 'x'));
  const options: JsonObject = {
    condition: padded(condition, 10_000),
    transform: padded(transform, 10_000),
    headers: pairs(10, 'x-computed', padded('"a"', 1000)),
    query: pairs(10, 'q', padded('"a"', 1000)),
  };
  return {
    eventTypes: [...eventTypes, ...unused],
    description: '€'.repeat(1000),
    metadata: { note: '€'.repeat(4000) },
    headers: pairs(10, 'x-fixed', 'a'.repeat(700)),
    options,
  };
}
