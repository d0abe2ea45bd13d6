// Keeping long numbers exact must leave every other number as JSONata itself treats it.
import fc from 'fast-check';
import jsonata from 'jsonata';
import { expect, test } from 'vitest';
import { evaluate } from '../../src/transform/evaluate';

function ours(expression, input = '{}') {
  const result = evaluate(expression, input);
  return result.kind === 'error' ? `Error: ${result.message}` : result.json;
}

const theirs = async (expression, input) => JSON.stringify(await jsonata(expression).evaluate(JSON.parse(input)));

/** Up to 15 digits, which a JavaScript number always holds, in the spellings that JSON allows. */
const spelled = fc
  .record({
    sign: fc.constantFrom('', '-'),
    whole: fc.integer({ min: 0, max: 9_999_999 }),
    fraction: fc.option(fc.stringMatching(/^\d{1,8}$/)),
    power: fc.option(fc.oneof(fc.integer({ min: -25, max: 25 }), fc.integer({ min: -140, max: 140 }))),
    mark: fc.constantFrom('e', 'E', 'e+', 'e0'),
  })
  .map(({ sign, whole, fraction, power, mark }) => {
    const exponent = power === null ? '' : `${power < 0 ? mark[0] : mark}${power}`;
    return `${sign}${whole}${fraction === null ? '' : `.${fraction}`}${exponent}`;
  });

const PASSED_ON = [
  '[A, B]',
  '$string(A)',
  '$string({"a": [A, B]})',
  '"#" & A',
  '[A = B, A < B, A in [B, A]]',
  '$sort($distinct([A, B, A]))',
  '[$max([A, B]), $min([A, B]), $boolean(A), $type(A)]',
  '$string($number("A"))',
  '[$floor(A), $ceil(A), $abs(A), $round(A), $sqrt($abs(A))]',
  '$string($abs(A))',
  '$average([A, B])',
  '$formatNumber(A, "#,##0.00")',
  'A * 0.5',
];
const COMPUTED = ['A + B', 'A - B', 'A * B', 'A / 3', '$sum([A, B])', '$string(A + B)'];

/** Each number is given once in the expression, and once in the input. */
function forms(template, a, b) {
  const filled = (first, second) =>
    template.replace('"A"', `"${a}"`).replace(/\b[AB]\b/g, (name) => (name === 'A' ? first : second));
  return [
    [filled(`(${a})`, `(${b})`), '{}'],
    [filled('a', 'b'), `{"a":${a},"b":${b}}`],
  ];
}

const forAnyTwo = (check) => fc.assert(fc.asyncProperty(spelled, spelled, check), { seed: 21, numRuns: 150 });

test.each(PASSED_ON)('%s gives what JSONata gives', (template) =>
  forAnyTwo(async (a, b) => {
    for (const [expression, input] of forms(template, a, b))
      expect(ours(expression, input), `${expression} of ${input}`).toBe(await theirs(expression, input));
  }),
);

test.each(COMPUTED)('%s gives what JSONata gives, unless that is a rounded whole number', (template) =>
  forAnyTwo(async (a, b) => {
    for (const [expression, input] of forms(template, a, b)) {
      const [given, plain] = [ours(expression, input), await theirs(expression, input)];
      const isLongWhole = /^"?-?\d{16,21}"?$/.test(plain);
      if (!(isLongWhole && given.includes('too many digits'))) expect(given, `${expression} of ${input}`).toBe(plain);
    }
  }),
);

test.each([
  ['$string(1e100)', '"1e+100"'],
  ['$string(1e20)', '"100000000000000000000"'],
  ['4462495e10 / 3', '14874983333333334'],
  ['$fromMillis(nanos / 1000000)', '"2023-11-14T22:13:20.123Z"'],
  ['$floor(nanos * 1e-9)', '1700000000'],
  ['9007199254740993 / 3', '3002399751580331'],
  ['printed * 2', '2e+100'],
])('%s is %s', (expression, json) =>
  expect(ours(expression, '{"nanos":1700000000123456789,"printed":1.0000000000000001e+100}')).toBe(json),
);

test('a division that would round a whole number still fails', () => {
  for (const expression of ['1187654321098765431 / 1', '1187654321098765431 / 2', '1187654321098765431 * 0.5'])
    expect.soft(ours(expression)).toContain('too many digits');
});
