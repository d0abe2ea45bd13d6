/** Crockford's base 32, which survives being read aloud or retyped. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
/** 160 bits. */
const KEY_CHARS = 32;
const KEY_SHAPE = new RegExp(`^[${ALPHABET}]{${KEY_CHARS}}$`);

export function newKey(): string {
  // 32 divides 256, so every character is equally likely.
  return Array.from(crypto.getRandomValues(new Uint8Array(KEY_CHARS)), (byte) => ALPHABET[byte % ALPHABET.length]).join(
    '',
  );
}

export function inGroups(key: string): string {
  return key.replace(/.{4}(?=.)/g, '$&-');
}

/** Forgives what chat, mail and retyping do to a key. Nothing if it cannot be one, which then costs no try. */
export function parseKey(typed: string): string | undefined {
  const key = typed
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
    .toUpperCase()
    .replace(/O/g, '0')
    .replace(/[IL]/g, '1');
  return KEY_SHAPE.test(key) ? key : undefined;
}
