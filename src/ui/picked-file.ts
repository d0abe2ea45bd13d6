import { type Bytes, fromBase64 } from './base64';

/** What a FilePicker read. Forge does not say whether its text is bare base64 or a data URL. */
export function bytesOf({ data }: { data: string }): Bytes {
  return fromBase64(data.slice(data.lastIndexOf(',') + 1));
}
