// Rows for the scratch tables, and the frame of a check that runs on them.
import { newDelivery } from '../../delivery/route/new-delivery';
import { insertDeliveries } from '../../delivery/route/sql/inbox';
import type { Waiting } from '../../delivery/sql/waiting';
import { DEFAULT_OPTIONS, type Endpoint, type EndpointStatus } from '../../model/endpoint';
import type { NewMessage } from '../../model/message';
import { isTooMuch } from '../../platform/forge-errors';
import { SQL_LIMITS } from '../../platform/forge-limits';
import { randomId, shortToken } from '../../platform/ids';
import { wireBytes } from '../../platform/text';
import { HOUR } from '../../platform/time';
import { onScratchTables, type TimedStatement } from '../../store/driver/trial-scope';
import { insertEndpoint } from '../../store/endpoints';
import { type Check, type Finding, failedBy, passedIf, untried } from './check';

export const AWKWARD_TEXT = `Grüße 你好 🪝 ' " \\ ? %`;
export const NO_TABLES = untried('The scratch tables could not be made.');

/** A real site's tables are larger, so a trial that takes more of a limit than this leaves too little room. */
const SAFE_SHARE = 0.5;

/** `work` throws if a result is wrong, and otherwise says what it did. Its statements are held against Forge's limits. */
export function onScratch(work: () => Promise<string>): Check['run'] {
  return async ({ run }) => {
    if (!run.hasTables) return NO_TABLES;
    const timed: TimedStatement[] = [];
    return withTimes(await onScratchTables(work, timed).then((done) => passedIf(true, done), failedBy), timed);
  };
}

export function withTimes({ outcome, detail }: Finding, timed: TimedStatement[]): Finding {
  const refused = timed.filter(({ error }) => isTooMuch(error)).length;
  const isSlow = timed.some((statement) => statement.ms > SAFE_SHARE * limitOf(statement));
  const sentences = [
    detail,
    describeTimes(timed),
    isSlow && 'That is over half of a limit.',
    refused > 0 && `Forge refused ${refused} for size or time.`,
  ];
  return passedIf(outcome === 'passed' && !isSlow && refused === 0, sentences.filter(Boolean).join(' '));
}

const verbOf = ({ query }: TimedStatement): string => /\w+/.exec(query)?.[0].toLowerCase() ?? '';

function limitOf(statement: TimedStatement): number {
  return SQL_LIMITS.timeoutMs[verbOf(statement) === 'select' ? 'read' : 'write'];
}

function describeTimes(timed: TimedStatement[]): string {
  if (timed.length === 0) return '';
  const times = timed.map((statement) => `${verbOf(statement)} ${Math.round(statement.ms)}`);
  const measure = timed.some(({ isRoundTrip, error }) => isRoundTrip && !error) ? 'Round trips' : 'Database times';
  const { read, write } = SQL_LIMITS.timeoutMs;
  return `${measure} in ms, of ${read} allowed for a select and ${write} for a write: ${times.join(', ')}.`;
}

/** Each has an application of its own, so that no check sees another's rows. */
export function scratchEndpoint(
  id = `ep_${shortToken()}`,
  url = '',
  status: EndpointStatus = 'paused',
): Promise<Endpoint> {
  const filters = { eventTypes: null, channels: null, throttleRate: null };
  const headers = { headers: {}, sensitiveHeaders: [] };
  return insertEndpoint({
    ...{ id, appId: randomId('app'), uid: null, status, statusReason: null, version: 1, health: null },
    ...{ nextRequestAt: 0, createdAt: 0, updatedAt: 0 },
    settings: { url, description: '', metadata: {}, options: DEFAULT_OPTIONS, ...filters, ...headers },
  });
}

/** A millisecond apart, oldest first. They are not stored. */
export function scratchMessages({ appId }: Endpoint, count: number, from = Date.now() - HOUR): NewMessage[] {
  const type = 'self_check.tried';
  const payload = JSON.stringify({ type, timestamp: new Date(from).toISOString(), data: { text: AWKWARD_TEXT } });
  return Array.from({ length: count }, (_, index) => ({
    ...{ id: randomId('msg'), appId, source: 'hookline', type, payload, bytes: wireBytes(payload) },
    ...{ occurredAt: from + index, tiebreak: 0, receivedAt: from + index },
  }));
}

/** Stores a delivery for each message, pending and due unless changed. */
export async function scratchDeliveries(
  endpoint: Endpoint,
  messages: NewMessage[],
  change: (index: number) => Partial<Waiting> = () => ({}),
): Promise<Waiting[]> {
  const rows = messages.map(
    (message, index): Waiting => ({
      ...newDelivery(message, endpoint),
      ...{ state: 'pending', dueAt: message.receivedAt },
      ...change(index),
    }),
  );
  await insertDeliveries(rows);
  return rows;
}
