// Plain SQL, to keep drizzle out of the trigger's bundle.
import type { NewMessage } from '../model/message';
import { chunk } from '../platform/collections';
import { wireBytes } from '../platform/text';
import { CONTROL_ID, learnSite } from './site';
import { ERRNO, hasErrno, type Parameter, runStatement, WRITE_BYTES } from './statement';

const asJson = (value: unknown): string | null => (value ? JSON.stringify(value) : null);

const COLUMNS: Record<string, (message: NewMessage) => Parameter | undefined> = {
  id: (m) => m.id,
  app_id: (m) => m.appId,
  source: (m) => m.source,
  type: (m) => m.type,
  event_id: (m) => m.eventId,
  channels: (m) => asJson(m.channels),
  tags: (m) => asJson(m.tags),
  issue_id: (m) => m.issueId,
  issue_key: (m) => m.issueKey,
  project_id: (m) => m.projectId,
  project_key: (m) => m.projectKey,
  only_endpoint_id: (m) => m.onlyEndpointId,
  except_endpoint_id: (m) => m.exceptEndpointId,
  occurred_at: (m) => m.occurredAt,
  tiebreak: (m) => m.tiebreak,
  deliver_at: (m) => m.deliverAt,
  received_at: (m) => m.receivedAt,
  seen_at: (m) => m.receivedAt,
  state: (m) => (m.problem ? 'unprocessable' : 'new'),
  problem: (m) => m.problem,
  content_type: (m) => m.contentType,
  bytes: (m) => m.bytes,
  payload: (m) => (m.source === 'api' ? m.payload : openedForSite(m.payload)),
};

const PLACEHOLDERS = '?, '.repeat(Object.keys(COLUMNS).length - 1);
/** The statement itself adds the site, which spares every event a lookup. */
const PAYLOAD_WITH_SITE = `concat(?, (select site from control where id = ${CONTROL_ID}), '}}')`;

function openedForSite(envelope: string): string {
  const open = envelope.slice(0, -2);
  return `${open}${open.endsWith('{') ? '' : ','}"site":`;
}

/** Safe to repeat: a message that is already stored is only counted as a duplicate. The caller wakes a worker. */
export async function insertMessages(newMessages: NewMessage[]): Promise<void> {
  const rows = newMessages.map((message) => ({
    text: `(${PLACEHOLDERS}${message.source === 'api' ? '?' : PAYLOAD_WITH_SITE})`,
    params: Object.values(COLUMNS).map((column) => column(message) ?? null),
  }));
  for (const batch of chunk(rows, { rows: 1000, bytes: WRITE_BYTES, sizeOf: wireBytes })) {
    const insert = (): Promise<unknown> =>
      runStatement(
        `insert into messages (${Object.keys(COLUMNS).join(', ')}) values ${batch.map((row) => row.text).join(', ')}
        on duplicate key update duplicates = duplicates + 1, seen_at = values(seen_at)`,
        batch.flatMap((row) => row.params),
      );
    try {
      await insert();
    } catch (error) {
      if (!hasErrno(error, ERRNO.nullRefused)) throw error;
      await learnSite();
      await insert();
    }
  }
}
