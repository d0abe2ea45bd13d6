// The order of an issue's requests at an ordered endpoint. Events are numbered in the order that they happened.
import type { SentEvent } from './model';

export interface Carrier {
  /** The events in the request, oldest first. */
  serials: number[];
  id: string;
}

/**
 * Once a request has been made, none may follow for an older event, nor for an update older than the state that it
 * told. Only what Hookline had can be put in order: the older event must have been stored first.
 */
export function overtaken(requests: Carrier[], events: ReadonlyMap<number, SentEvent>): string[] {
  const wasHadFirst = (older: number, newer: number): boolean =>
    older < newer && (events.get(older)?.stored?.done ?? Infinity) < (events.get(newer)?.stored?.begun ?? 0);
  const isUpdate = (serial: number): boolean => events.get(serial)?.kind === 'updated';
  const lines = new Map<number, Carrier[]>();
  const found: string[] = [];
  for (const request of requests) {
    const [oldest = 0] = request.serials;
    const issue = events.get(oldest)?.issue;
    if (issue === undefined) continue;
    const line = lines.get(issue) ?? [];
    lines.set(issue, line);
    for (const { id, serials } of line) {
      const rivals = isUpdate(oldest) ? serials : serials.slice(0, 1);
      const newer = id === request.id ? undefined : rivals.find((serial) => wasHadFirst(oldest, serial));
      if (newer !== undefined) found.push(`event ${oldest} after event ${newer} of the same issue`);
    }
    if (!line.some(({ id }) => id === request.id)) line.push(request);
  }
  return found;
}
