import { SECOND } from './time';

const STARTS_WITH_WEEKDAY = /^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? /;
const ISO_TIME = /^\d{4}-\d\d-\d\dT/;

/** The wait that a Retry-After header asks for, in milliseconds; nothing for nonsense or a time in the past. */
export function parseRetryAfter(header: string | null, now: number): number | undefined {
  const value = header?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * SECOND;
  // Date.parse alone would find a date in text such as "-5" or "soon 1".
  if (!STARTS_WITH_WEEKDAY.test(value) && !ISO_TIME.test(value)) return undefined;
  const wait = Date.parse(value) - now;
  return wait > 0 ? wait : undefined;
}
