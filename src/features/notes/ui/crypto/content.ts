// The plaintext: a header's length in four bytes, the header as JSON, then the attachment's bytes.
import type { Bytes } from '../../../../ui/base64';

export const CONTENT_LIMITS = { textChars: 10_000, attachmentBytes: 500 * 1024, nameChars: 255 };

const LENGTH_BYTES = 4;
/** The header is padded to a multiple of this, so that the ciphertext does not tell a password's length. */
const PADDED_TO = 256;
const SPACE = 0x20;

export interface Attachment {
  name: string;
  type: string;
  bytes: Bytes;
}

export interface Content {
  text: string;
  attachment?: Attachment;
}

interface Header {
  text: string;
  attachment?: Omit<Attachment, 'bytes'>;
}

export function packContent({ text, attachment }: Content): Bytes {
  const header: Header = { text, attachment: attachment && { name: attachment.name, type: attachment.type } };
  const json = new TextEncoder().encode(JSON.stringify(header));
  const headerBytes = Math.ceil(json.length / PADDED_TO) * PADDED_TO;
  const packed = new Uint8Array(LENGTH_BYTES + headerBytes + (attachment?.bytes.length ?? 0)).fill(SPACE);
  new DataView(packed.buffer).setUint32(0, headerBytes);
  packed.set(json, LENGTH_BYTES);
  if (attachment) packed.set(attachment.bytes, LENGTH_BYTES + headerBytes);
  return packed;
}

export function unpackContent(packed: Bytes): Content {
  const headerEnd = LENGTH_BYTES + new DataView(packed.buffer, packed.byteOffset).getUint32(0);
  const { text, attachment } = JSON.parse(new TextDecoder().decode(packed.subarray(LENGTH_BYTES, headerEnd))) as Header;
  // The sender's browser wrote the header, so nothing in it is taken on trust.
  return {
    text: String(text),
    attachment: attachment && {
      name: String(attachment.name),
      type: String(attachment.type),
      bytes: packed.slice(headerEnd),
    },
  };
}
