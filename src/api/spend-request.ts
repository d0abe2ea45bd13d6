// Keeps requests within their rates, and within the part of KVS's allowance that deliveries can spare.
import { AsyncLocalStorage } from 'node:async_hooks';
import { callsLeft } from '../platform/budget';
import { derivedId } from '../platform/ids';
import { type KvsUsage, measureKvs } from '../platform/kvs-usage';
import { logFault } from '../platform/log';
import { minuteMemory, secondsLeftInMinute } from '../platform/minute-memory';
import { RateRefusal } from '../platform/refusal';
import { MINUTE } from '../platform/time';
import { addToSiteCount, countRequest } from './sql';

/**
 * For all keys, links and sources together. KVS allows 4,000 reads a minute and as many writes, and a request counts
 * for those of which it takes more. The admin page and the deliveries need the rest.
 */
const SITE_UNITS_PER_MINUTE = 3500;
/** Of one caller's requests that are turned away before they are counted. Each has read KVS all the same. */
const UNCOUNTED_PER_MINUTE = 300;

interface Bill extends KvsUsage {
  /** The units that the site's count already has. */
  counted: number;
  /** A hash of the token, or of the source that has proved itself. */
  caller?: string;
  /** What the caller was told, if a rate refused it. */
  overRate?: string;
}

const bills = new AsyncLocalStorage<Bill>();
const turnedAway = minuteMemory(() => new Map<string, { times: number; overRate?: string }>());

const hashOf = (caller: string): string => derivedId('caller', caller);
const owedOn = ({ reads, writes, counted }: Bill): number => Math.max(reads, writes) - counted;

/** Serves a request, and then accounts for what it took beyond what `spendRequest` counted. */
export async function withBill(serve: () => Promise<{ status: number }>): Promise<void> {
  const bill: Bill = { reads: 0, writes: 0, counted: 0 };
  const { status } = await bills.run(bill, () => measureKvs(bill, serve));
  if (owedOn(bill) <= 0) return;
  if (bill.counted > 0) {
    if (callsLeft() > 0) await addToSiteCount(owedOn(bill)).catch((error) => logFault('counting a request', error));
  } else if (bill.caller && status >= 400 && status < 500) {
    const before = turnedAway().get(bill.caller);
    turnedAway().set(bill.caller, { times: (before?.times ?? 0) + 1, overRate: bill.overRate ?? before?.overRate });
  }
}

/** To be asked before KVS is read for a caller. One that is over a rate stays so until the minute ends. */
export function refuseIfShutOut(caller: string): void {
  const { times = 0, overRate } = turnedAway().get(hashOf(caller)) ?? {};
  if (overRate || times >= UNCOUNTED_PER_MINUTE)
    throw new RateRefusal(overRate ?? 'Too many requests from this caller were refused.', secondsLeftInMinute());
}

/** From here on, a refusal of the request is held against this caller. */
export function billTo(caller: string): void {
  const bill = bills.getStore();
  if (bill) bill.caller = hashOf(caller);
}

/** Counts a request against the share of an API key or an inbound source. `refusal` is for one that has had it. */
export async function spendRequest(
  { id, requestsPerMinute }: { id: string; requestsPerMinute: number },
  refusal: string,
): Promise<void> {
  // A test that is sent from the admin page has no bill.
  const bill = bills.getStore() ?? { reads: 0, writes: 0, counted: 0 };
  const [minute, units] = [Math.floor(Date.now() / MINUTE), Math.max(1, owedOn(bill))];
  const most = { key: requestsPerMinute, site: SITE_UNITS_PER_MINUTE };
  if (await countRequest(id, minute, units, most)) {
    bill.counted += units;
    return;
  }
  const message = `${refusal} The site's keys and inbound sources together may make ${most.site}, or fewer of those that cost more.`;
  // The count may have taken until the next minute, in which the caller starts afresh.
  if (Date.now() < (minute + 1) * MINUTE) bill.overRate = message;
  throw new RateRefusal(message, secondsLeftInMinute());
}
