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
  const text = new TextDecoder().decode(bytes).trim() || '{}';
  if (wasNotUtf8(text, bytes.byteLength, request.headers))
    throw new Refusal('invalid', 'The body is not UTF-8. Send JSON as UTF-8, uncompressed.');
  if (isNestedDeeperThan(text, MAX_DEPTH))
    throw new Refusal('invalid', `The body is nested more than ${MAX_DEPTH} levels deep.`);
  try {
    return { text, json: JSON.parse(text) };
  } catch (error) {
    throw new Refusal('invalid', `The body is not JSON: ${(error as Error).message}`);
  }
}

/** Forge hands the body over decoded, so a bad byte shows only as a U+FFFD that made it longer than was declared. */
function wasNotUtf8(text: string, length: number, headers: Headers): boolean {
  const declared = Number(headers.get('content-length') ?? length);
  return text.slice(0, 4).includes('\0') || (text.includes('\uFFFD') && declared < length);
}
