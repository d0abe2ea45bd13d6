/** Shortens text for a column or a message. The trip through UTF-8 mends half a surrogate pair, which SQL refuses. */
export function clip(text: string, most: number): string {
  return Buffer.from(text.length > most ? `${text.slice(0, most - 1)}…` : text).toString();
}

/** The bytes that a value takes in a request to Forge or in its answer, both of which are JSON. */
export function wireBytes(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
