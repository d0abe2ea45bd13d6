import { and, eq, inArray, sql } from 'drizzle-orm';
import type { RequestExtras } from '../../model/delivery';
import { JIRA_APP_ID } from '../../model/message';
import { unique } from '../../platform/collections';
import { wireBytes } from '../../platform/text';
import { inBatches } from '../../store/driver/bounded';
import { db, perRow, renamed, rowsChanged } from '../../store/driver/db';
import { WRITE_BYTES } from '../../store/driver/statement';
import { selectPayloads } from '../../store/payloads';
import { packedIfShorter, plainText } from '../../store/schema/packed-text';
import { deliveries, messages } from '../../store/schema/pipeline';
import { type Leased, stillLeased } from '../sql/leased';

export interface CarriedEvent {
  id: string;
  carrierId: string;
  windowId: string | null;
  issueId: string | null;
  occurredAt: number;
  tiebreak: number;
  isRaw: boolean;
  /** A program posted it among the site's events. */
  isPosted?: boolean;
  payload: string;
}

/** The events that these deliveries send, each carrier's own among them. */
export async function selectCarriedEvents(carrierIds: string[]): Promise<CarriedEvent[]> {
  const branch = (carrier: typeof deliveries.id | typeof deliveries.carrierId, ids: string[]) =>
    db
      .select({
        id: deliveries.id,
        carrierId: sql<string>`${carrier}`.as('carrier'),
        windowId: deliveries.windowId,
        occurredAt: deliveries.occurredAt,
        tiebreak: deliveries.tiebreak,
        messageId: deliveries.messageId,
        issueId: messages.issueId,
        contentType: messages.contentType,
        source: messages.source,
        appId: messages.appId,
        bytes: renamed(messages.bytes, 'message_bytes'),
      })
      .from(deliveries)
      .innerJoin(messages, eq(messages.id, deliveries.messageId))
      .where(inArray(carrier, ids));
  const rows = (
    await inBatches(carrierIds, { rows: 600 }, (ids) =>
      branch(deliveries.id, ids).unionAll(branch(deliveries.carrierId, ids)),
    )
  ).flat();
  const payloads = await selectPayloads(rows.map((row) => ({ id: row.messageId, bytes: row.bytes })));
  return rows.flatMap((row) => {
    const payload = payloads.get(row.messageId);
    const isPosted = row.source === 'api' && row.appId === JIRA_APP_ID;
    return payload === undefined ? [] : [{ ...row, isRaw: row.contentType !== null, isPosted, payload }];
  });
}

export interface PreparedRequest extends Leased {
  /** Null when the message's payload is the body. */
  body: string | null;
  bytes: number;
  extras: RequestExtras | null;
}

/**
 * Fixes the bytes before they are first sent, so that every repeat is identical. Gives the requests that are stored as
 * they are, and those that an earlier try under the same lease has fixed, whose bytes must be read. The rest have lost
 * their lease, and whoever takes them up sends them.
 */
export async function storePrepared<Request extends PreparedRequest>(
  requests: Request[],
  packs = true,
): Promise<{ stored: Request[]; toRead: Request[] }> {
  const [stored, unsure]: [Request[], Request[]] = [[], []];
  const bodies = unique(requests.flatMap(({ body }) => body ?? []));
  const storedAs = new Map(bodies.map((body) => [body, packs ? packedIfShorter(body) : plainText(body)]));
  const textOf = ({ body }: Request): string | null => (body === null ? null : (storedAs.get(body) as string));
  const sizeOf = (request: Request): number => wireBytes(textOf(request)) + 2 * wireBytes(request.extras) + 300;
  await inBatches(requests, { rows: 600, bytes: WRITE_BYTES, sizeOf }, async (batch) => {
    const written = await rowsChanged(
      db
        .update(deliveries)
        .set({
          prepared: true,
          body: perRow(deliveries.id, batch, textOf),
          bytes: perRow(deliveries.id, batch, (row) => row.bytes),
          extras: perRow(deliveries.id, batch, (row) => row.extras && JSON.stringify(row.extras)),
        })
        .where(and(stillLeased(batch), sql`not ${deliveries.prepared}`)),
    );
    (written === batch.length ? stored : unsure).push(...batch);
  });
  const held = await inBatches(unsure, { rows: 600 }, (batch) =>
    db
      .select({ id: deliveries.id })
      .from(deliveries)
      .where(and(stillLeased(batch), eq(deliveries.prepared, true))),
  );
  const ids = new Set(held.flat().map(({ id }) => id));
  return { stored, toRead: unsure.filter(({ id }) => ids.has(id)) };
}
