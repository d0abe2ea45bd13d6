import { createHash, randomBytes } from 'node:crypto';

/** 128 bits. */
const ID_DIGITS = 32;

/** The same parts always give the same id, so a unique key turns a repeated write into no write. */
export function derivedId(prefix: string, ...parts: unknown[]): string {
  // Most ids have only plain parts, and a replacer is slow.
  const replacer = parts.some((part) => typeof part === 'object') ? withSortedKeys : undefined;
  return `${prefix}_${sha256(JSON.stringify(parts, replacer)).slice(0, ID_DIGITS)}`;
}

export function randomId(prefix: string): string {
  return `${prefix}_${randomBytes(ID_DIGITS / 2).toString('hex')}`;
}

export function newToken(): string {
  return randomBytes(12).toString('hex');
}

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
