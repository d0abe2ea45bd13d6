import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NOTE_LIMITS } from '../../../src/features/notes/types';
import { cipherFor, ciphertextChars } from '../../../src/features/notes/ui/crypto/cipher';
import { CONTENT_LIMITS, packContent, unpackContent } from '../../../src/features/notes/ui/crypto/content';
import { inGroups, newKey, parseKey } from '../../../src/features/notes/ui/crypto/key';
import { fromBase64, toBase64 } from '../../../src/ui/base64';

// Made from the format's description with Python's hashlib and cryptography, with salt 00..0f and IV 10..1b.
const VECTOR = {
  key: '0123456789ABCDEFGHJKMNPQRSTVWXYZ',
  address: { id: 'note_0123456789abcdef0123456789abcdef', recipientId: '712020:recipient' },
  content: { text: 'pässword', attachment: { name: 'a.bin', type: '', bytes: Uint8Array.of(0, 255, 32) } },
  verifier: '0wIZBRw8XihUiFeMt9mC7woDveQ3uqXcJlnhSNoWIi4=',
  ciphertext:
    'AQABAgMEBQYHCAkKCwwNDg8QERITFBUWFxgZGhvcQtceAezbXU3L/bwZD89YEmcDArYMoxEprEuxqU5X/kT63m615LwFzACPHWys110HK3PH+rmbETS2jcP47aBVR0NArLRQivwUc4oWFPvGZGTIq6GxFKYgba2jqpD9MxhpWMTHBZQgNp6QeEMzMAOdKR7yx5y/I3j1w2jOqlTV7oxxVRqsgQ2zZ0ETnbCWicMvYnnNOmodWYNxCk8SXNee3WMzQAzeV164PdJ3YbNEKggqTbTOpIXDFLa8go23IY9s7O+C0frza9dJI3rU5eltPBM7ioQaxsO38c0yUAdMzDCHSx0zJwoSbtkq0YXtHLuRd9SiudVCHWwfsJ7uUw5GfN9FnXqUy2IrtCXNH2NQ5J9RmHkJnnc=',
};

const cipher = await cipherFor(VECTOR.key, VECTOR.address);

test('the fixed vector of format 1 verifies and decrypts', async () => {
  expect(cipher.verifier).toBe(VECTOR.verifier);
  const plaintext = await cipher.decrypt(VECTOR.ciphertext);
  expect(unpackContent(plaintext)).toEqual(VECTOR.content);
  expect(plaintext).toEqual(packContent(VECTOR.content));
});

test.each([
  ['key', '1123456789ABCDEFGHJKMNPQRSTVWXYZ', {}],
  ['note', VECTOR.key, { id: 'note_ffffffffffffffffffffffffffffffff' }],
  ['recipient', VECTOR.key, { recipientId: '712020:other' }],
])('another %s neither verifies nor decrypts', async (_, key, change) => {
  const other = await cipherFor(key, { ...VECTOR.address, ...change });
  expect(other.verifier).not.toBe(VECTOR.verifier);
  await expect(other.decrypt(VECTOR.ciphertext)).rejects.toThrow('damaged or altered');
});

test('a change to any byte, or a cut, is detected', async () => {
  const bytes = fromBase64(VECTOR.ciphertext);
  for (const index of bytes.keys())
    await expect(cipher.decrypt(toBase64(bytes.with(index, bytes[index] ^ 1)))).rejects.toThrow('damaged');
  await expect(cipher.decrypt(toBase64(bytes.slice(0, -1)))).rejects.toThrow('damaged');
});

test('each encryption has its own salt and IV', async () => {
  const [first, second] = (await Promise.all([1, 2].map(() => cipher.encrypt(Uint8Array.of(1))))).map(fromBase64);
  expect(first.slice(1, 17)).not.toEqual(second.slice(1, 17));
  expect(first.slice(17, 29)).not.toEqual(second.slice(17, 29));
});

test('any text and file come back as they were, at the length that was foretold', async () => {
  const attachment = fc.record({ name: fc.string({ unit: 'binary' }), type: fc.string(), bytes: fc.uint8Array() });
  const content = fc.record({
    text: fc.string({ unit: 'binary', maxLength: 400, size: 'max' }),
    attachment: fc.option(attachment, { nil: undefined }),
  });
  const roundTrip = fc.asyncProperty(content, async (given) => {
    const ciphertext = await cipher.encrypt(packContent(given));
    expect(ciphertext).toHaveLength(ciphertextChars(packContent(given)));
    expect(unpackContent(await cipher.decrypt(ciphertext))).toEqual(given);
  });
  await fc.assert(roundTrip, { seed: 5, numRuns: 50 });
});

test('the size of the ciphertext does not tell the length of a password', () => {
  expect(packContent({ text: 'a' })).toHaveLength(packContent({ text: 'a'.repeat(200) }).length);
});

test('the largest content that the form takes fits the parts that the back end takes', () => {
  const widest = (chars) => '\u0001'.repeat(chars);
  const { textChars, nameChars, attachmentBytes } = CONTENT_LIMITS;
  const attachment = { name: widest(nameChars), type: widest(nameChars), bytes: new Uint8Array(attachmentBytes) };
  const chars = ciphertextChars(packContent({ text: widest(textChars), attachment }));
  expect(Math.ceil(chars / NOTE_LIMITS.partChars)).toBe(NOTE_LIMITS.parts);
});

test('keys differ, and survive pasting and retyping', () => {
  const keys = Array.from({ length: 100 }, newKey);
  expect(new Set(keys).size).toBe(100);
  expect(new Set(keys.join('')).size).toBe(32);
  for (const key of keys) expect(parseKey(` \t${inGroups(key)}\r\n`)).toBe(key);
  expect(parseKey('ol23 4567\u00a089ab–cdef\u200bghjk-mnpq-rstv-wxyz')).toBe(VECTOR.key);
});

test.each(['', VECTOR.key.slice(1), `${VECTOR.key}0`, `${VECTOR.key.slice(1)}!`])('"%s" is not a key', (typed) => {
  expect(parseKey(typed)).toBeUndefined();
});
