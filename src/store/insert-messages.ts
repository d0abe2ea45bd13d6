// Plain SQL, to keep drizzle out of the trigger's bundle.
import type { NewMessage } from '../model/message';
import { ERRNO, hasErrno } from '../platform/forge-errors';
import { wireBytes } from '../platform/text';
import { inBatches } from './driver/bounded';
import { type Parameter, runStatement, WRITE_BYTES } from './driver/statement';
import { asTail, packText, plainText } from './schema/packed-text';
import { CONTROL_ID, learnSite } from './site';

const asJson = (value: unknown): string | null => (value ? JSON.stringify(value) : null);

const COLUMNS: Record<string, (message: NewMessage) => Parameter | undefined> = {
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
  seen_at: () => Date.now(),
  state: (m) => (m.problem ? 'unprocessable' : 'new'),
  problem: (m) => m.problem,
  content_type: (m) => m.contentType,
  bytes: (m) => m.bytes,
  recovered_id: (m) => m.recoveredId,
};

const NAMES = ['id', ...Object.keys(COLUMNS), 'saved_bytes', 'payload'];
const PLACEHOLDERS = '?, '.repeat(NAMES.length - 2);

/** The statement itself adds the site, which spares every event a lookup. It is null, and refused, if no row matches. */
const WITH_SITE = `concat(?, (select site from control where id = ${CONTROL_ID}), '}}')`;
const PACKED_WITH_SITE = `concat(?, (select ${asTail('site')} from control where id = ${CONTROL_ID} and packs_from <= ?), '}}')`;
/** About what that adds to a packed payload. */
const SITE_BYTES = 55;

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

/** For the queue's events. A duplicate is routed again: version 0.2.0 stored an event as routed, and may then have stopped. */
export function insertForRouting(newMessages: NewMessage[]): Promise<void> {
  return insertAll(newMessages, `${COUNT_DUPLICATE}, state = if(state = 'routed', 'new', state)`);
}

async function insertAll(newMessages: NewMessage[], onDuplicate: string): Promise<void> {
  const sizeOf = (message: NewMessage): number => wireBytes(toRow(message, false)) + PACKED_WITH_SITE.length;
  await inBatches(newMessages, { rows: 1000, bytes: WRITE_BYTES, sizeOf }, (batch) => insertBatch(batch, onDuplicate));
}

/** An insert is refused until the site is known. */
async function insertBatch(batch: NewMessage[], onDuplicate: string): Promise<void> {
  if (await tryInsert(batch, onDuplicate)) return;
  await learnSite();
  await insert(batch, onDuplicate, false);
}

/** False if it is refused. Packed, it is refused for a while after an upgrade (see `control.packsFrom`). */
async function tryInsert(batch: NewMessage[], onDuplicate: string): Promise<boolean> {
  for (const packs of [true, false]) {
    try {
      await insert(batch, onDuplicate, packs);
      return true;
    } catch (error) {
      if (!hasErrno(error, ERRNO.nullRefused)) throw error;
    }
  }
  return false;
}

function insert(batch: NewMessage[], onDuplicate: string, packs: boolean): Promise<unknown> {
  const rows = batch.map((message) => toRow(message, packs));
  return runStatement(
    `insert into messages (${NAMES.join(', ')}) values ${rows.map((row) => row.text).join(', ')} ${onDuplicate}`,
    rows.flatMap((row) => row.params),
  );
}

interface Row {
  text: string;
  params: Parameter[];
}

/** Only the site's own events are packed: the dictionary is made for them. */
function toRow(message: NewMessage, packs: boolean): Row {
  const row = (payload: string, ...params: Parameter[]): Row => ({
    text: `(?, ${PLACEHOLDERS}${payload})`,
    params: [message.id, ...Object.values(COLUMNS).map((column) => column(message) ?? null), ...params],
  });
  if (message.source === 'api') return row('?', 0, plainText(message.payload));
  const plain = openedForSite(message.payload);
  const packed = packs && packText(plain);
  if (!packed || packed.length >= Buffer.byteLength(plain)) return row(WITH_SITE, 0, plain);
  const savedBytes = Math.max(0, message.bytes - packed.length - SITE_BYTES);
  return row(PACKED_WITH_SITE, savedBytes, packed, Date.now());
}
