// The sandbox's Jira keeps UTC, and its weeks begin on Sunday.
import { DAY, HOUR, MINUTE } from '../../../src/platform/time';

const UNIT_MS: Record<string, number> = { w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE };
const PERIODS: Record<string, string> = { day: 'd', week: 'w', month: 'M', year: 'y' };

/** Reads `2026-03-02 09:30`, `2026/03/02`, a period from now such as `-4w 2d`, or epoch milliseconds. */
export function timeOfText(text: string, now: number): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  if (/^[+-]?(\d+[wdhm] *)+$/i.test(text)) {
    const parts = [...text.toLowerCase().matchAll(/(\d+)([wdhm])/g)];
    const length = parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 0), 0);
    return text.startsWith('-') ? now - length : now + length;
  }
  const [, year, month = '', day = '', hour = '0', minute = '00'] =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?: (\d\d?):(\d\d))?$/.exec(text) ?? [];
  const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}T${hour.padStart(2, '0')}:${minute}:00.000Z`;
  // The round trip refuses 30 February.
  return new Date(iso).toJSON() === iso ? Date.parse(iso) : undefined;
}

/** `now()`, and `startOf` or `endOf` a day, week, month or year, with an optional shift such as `-1` or `"+2d"`. */
export function timeOfFunction(name: string, [shift = '0', ...extra]: string[], now: number): number | undefined {
  if (name.toLowerCase() === 'now') return shift === '0' ? now : undefined;
  const [, edge, period = ''] = /^(start|end)of(day|week|month|year)$/.exec(name.toLowerCase()) ?? [];
  const [, amount, shiftUnit] = /^([+-]?\d+)([yMwdhm])?$/.exec(shift) ?? [];
  const unit = PERIODS[period];
  if (!unit || !amount || extra.length > 0) return undefined;
  const start = startOf(unit, now);
  const shifted = (time: number): number => plus(time, Number(amount), shiftUnit ?? unit);
  return edge === 'start' ? shifted(start) : shifted(plus(start, 1, unit)) - 1;
}

function startOf(unit: string, now: number): number {
  const date = new Date(now);
  if (unit === 'y' || unit === 'M') return Date.UTC(date.getUTCFullYear(), unit === 'y' ? 0 : date.getUTCMonth());
  return now - (now % DAY) - (unit === 'w' ? date.getUTCDay() * DAY : 0);
}

function plus(time: number, amount: number, unit: string): number {
  const ms = UNIT_MS[unit];
  if (ms) return time + amount * ms;
  const date = new Date(time);
  return date.setUTCMonth(date.getUTCMonth() + amount * (unit === 'y' ? 12 : 1));
}
