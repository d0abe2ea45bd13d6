// Plain SQL, to keep drizzle out of the trigger's bundle.
import type { NewMessage } from '../model/message';
import { wireBytes } from '../platform/text';
import { inBatches } from './bounded';
import { CONTROL_ID, learnSite } from './site';
import { ERRNO, hasErrno, type Parameter, runStatement, WRITE_BYTES } from './statement';

const asJson = (value: unknown): string | null => (value ? JSON.stringify(value) : null);

type Inserted = NewMessage & { state?: 'routed' };

const COLUMNS: Record<string, (message: Inserted) => Parameter | undefined> = {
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
  state: (m) => (m.problem ? 'unprocessable' : (m.state ?? 'new')),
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

/** The payload as a reader of the stored message gets it. `site` is the text of `control.site`. */
export function payloadWithSite({ source, payload }: NewMessage, site: string): string {
  return source === 'api' ? payload : `${openedForSite(payload)}${site}}}`;
}

const COUNT_DUPLICATE = 'on duplicate key update duplicates = duplicates + 1, seen_at = values(seen_at)';

/** Safe to repeat: a message that is already stored is only counted as a duplicate. The caller wakes a worker. */
export function insertMessages(newMessages: NewMessage[]): Promise<void> {
  return insertAll(newMessages, COUNT_DUPLICATE);
}

/** For the queue's events. A duplicate is routed again, since its first consumer may have stopped halfway. */
export function insertForRouting(newMessages: NewMessage[]): Promise<void> {
  return insertAll(newMessages, `${COUNT_DUPLICATE}, state = if(state = 'routed', 'new', state)`);
}

/** Stores one queue event's messages, whose routing the caller sees to. False, with none stored, for a duplicate. */
export async function insertAsRouted(newMessages: NewMessage[]): Promise<boolean> {
  try {
    await insertRows(
      newMessages.map((message) => toRow({ ...message, state: 'routed' })),
      '',
    );
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.duplicateKey)) return false;
    throw error;
  }
}

interface Row {
  text: string;
  params: Parameter[];
}

function toRow(message: Inserted): Row {
  return {
    text: `(${PLACEHOLDERS}${message.source === 'api' ? '?' : PAYLOAD_WITH_SITE})`,
    params: Object.values(COLUMNS).map((column) => column(message) ?? null),
  };
}

async function insertAll(newMessages: NewMessage[], onDuplicate: string): Promise<void> {
  await inBatches(newMessages.map(toRow), { rows: 1000, bytes: WRITE_BYTES, sizeOf: wireBytes }, (rows) =>
    insertRows(rows, onDuplicate),
  );
}

async function insertRows(rows: Row[], onDuplicate: string): Promise<void> {
  const insert = (): Promise<unknown> =>
    runStatement(
      `insert into messages (${Object.keys(COLUMNS).join(', ')}) values ${rows.map((row) => row.text).join(', ')} ${onDuplicate}`,
      rows.flatMap((row) => row.params),
    );
  try {
    await insert();
  } catch (error) {
    if (!hasErrno(error, ERRNO.nullRefused)) throw error;
    await learnSite();
    await insert();
  }
}
