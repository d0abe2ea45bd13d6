export function parsedOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** An expression sees a raw payload that is not JSON as one string. */
export function asJson(payload: string): string {
  return parsedOrNothing(payload) === undefined ? JSON.stringify(payload) : payload;
}
