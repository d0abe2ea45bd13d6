import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compactJson, itemTexts, JsonText, memberText, stringifyJson } from '../../src/platform/json-text';

const value = fc.jsonValue({ stringUnit: fc.constantFrom(...'"\\{}[],: a$&é\n') });
const holds = (property) => fc.assert(property, { seed: 6, numRuns: 300 });

test('a member or item cut out of spaced JSON is the JSON of that value', () => {
  holds(
    fc.property(value, value, (before, payload) => {
      const json = JSON.stringify(payload);
      expect(compactJson(memberText(JSON.stringify({ before, payload, after: 'payload' }, null, 2), 'payload'))).toBe(
        json,
      );
      expect(itemTexts(JSON.stringify([before, payload], null, '\t')).map(compactJson)).toEqual([
        JSON.stringify(before),
        json,
      ]);
    }),
  );
});

test('a member is found as JSON.parse finds it', () => {
  expect(memberText('{"payload": 1, "p\\u0061yload": [2]}', 'payload')).toBe('[2]');
  expect(memberText('{"a": {"payload": 1}}', 'payload')).toBeUndefined();
});

test('embedded text is copied as it is', () => {
  holds(
    fc.property(value, value, (plain, embedded) => {
      expect(stringifyJson([plain, new JsonText(JSON.stringify(embedded))])).toBe(JSON.stringify([plain, embedded]));
    }),
  );
});
