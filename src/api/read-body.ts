import { isNestedDeeperThan } from '../platform/json-text';
import { Refusal } from '../platform/refusal';

const MAX_REQUEST_BYTES = 1_000_000;
const MAX_DEPTH = 64;

/** The body as text and as parsed JSON. An empty body counts as `{}`, and a byte-order mark is dropped. */
export async function readBody(
  request: Request,
  mostBytes = MAX_REQUEST_BYTES,
): Promise<{ text: string; json: unknown }> {
  const bytes = await request.arrayBuffer();
  if (bytes.byteLength > mostBytes) throw new Refusal('too_large', `This request may have at most ${mostBytes} bytes.`);
  requireUtf8(new Uint8Array(bytes), request.headers);
  const text = new TextDecoder().decode(bytes).trim() || '{}';
  if (isNestedDeeperThan(text, MAX_DEPTH))
    throw new Refusal('invalid', `The body is nested more than ${MAX_DEPTH} levels deep.`);
  try {
    return { text, json: JSON.parse(text) };
  } catch (error) {
    throw new Refusal('invalid', `The body is not JSON: ${(error as Error).message}`);
  }
}

/** Forge hands the body over already decoded as UTF-8, so any other encoding is known only by the damage. */
export function requireUtf8(bytes: Uint8Array, headers: Headers): void {
  const cause = damageIn(new TextDecoder().decode(bytes), bytes.byteLength, headers);
  if (cause) throw new Refusal('invalid', `The body is not UTF-8: ${cause}. Send JSON as UTF-8, uncompressed.`);
}

function damageIn(text: string, length: number, headers: Headers): string | undefined {
  if (text.startsWith('\x1f\uFFFD')) return 'it is compressed with gzip';
  const compression = /deflate|br|zstd/i.exec(headers.get('content-encoding') ?? '')?.[0];
  if (compression && text.includes('\uFFFD')) return `it is compressed with ${compression}`;
  if (text.slice(0, 4).includes('\0')) return 'it looks like UTF-16';
  if (!text.includes('\uFFFD')) return undefined;
  // A bad byte becomes a U+FFFD of three. With no length to compare, another character beyond ASCII vouches for the text.
  const declared = headers.get('content-length');
  if (declared !== null) return Number(declared) < length ? 'it looks like Latin-1' : undefined;
  return /[\x80-\uFFFC]/.test(text) ? undefined : 'it looks like Latin-1 (write a U+FFFD that is meant as \\ufffd)';
}
