import type { Response } from '@forge/api';
import { SECOND } from '../../platform/time';

/** With no stream a body can only be read whole, so its size or else its time is bounded. */
const WHOLE_BODY = { bytes: 1_000_000, millis: 2 * SECOND };

/** Node's own response has a stream. Forge declares none, so it may be missing. */
type Answer = Response & { body?: AsyncIterable<Uint8Array> | null };

/**
 * The start of an answer's body. The status has decided the outcome, so a body that is cut off or too long
 * only makes the log's copy shorter. Aborting `request` closes the connection.
 */
export async function readStart(answer: Answer, most: number, request: AbortController): Promise<string> {
  const statedBytes = Number(answer.headers.get('content-length') ?? Number.NaN);
  if (statedBytes === 0 || answer.status === 204) return '';
  const decode = (bytes: Uint8Array): string => decoded(bytes.subarray(0, most), answer.headers.get('content-type'));
  if (answer.body) return decode(await readStream(answer.body, most));
  if (statedBytes > WHOLE_BODY.bytes) {
    request.abort();
    return `[Not read: the body has ${statedBytes} bytes.]`;
  }
  const timer = Number.isNaN(statedBytes) ? setTimeout(() => request.abort(), WHOLE_BODY.millis) : undefined;
  try {
    return decode(new Uint8Array(await answer.arrayBuffer()));
  } catch {
    return '[Not read: the body was cut off, or did not end in time.]';
  } finally {
    clearTimeout(timer);
  }
}

/** By the declared charset, or else as UTF-8. Decoding as a stream leaves out a character that was cut in two. */
function decoded(bytes: Uint8Array, contentType: string | null): string {
  const charset = /;\s*charset\s*=\s*"?([\w.:-]+)/i.exec(contentType ?? '')?.[1];
  try {
    return new TextDecoder(charset).decode(bytes, { stream: true });
  } catch {
    return new TextDecoder().decode(bytes, { stream: true });
  }
}

async function readStream(body: AsyncIterable<Uint8Array>, most: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of body) {
      chunks.push(chunk);
      length += chunk.length;
      if (length >= most) break;
    }
  } catch {
    // Keep what came.
  }
  return Buffer.concat(chunks);
}
