/** What a FilePicker read. Forge does not say whether its text is bare base64 or a data URL. */
export function bytesOf({ data }: { data: string }): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(data.slice(data.lastIndexOf(',') + 1)), (character) => character.charCodeAt(0));
}
