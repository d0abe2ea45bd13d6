import { expect, test } from 'vitest';
import { nextOccurrence, oldestWorthRunning } from '../../../src/features/schedules/occurrences';

/** As the timer does it: each occurrence from the one before. */
function walk(cron, timeZone, from, count) {
  let at = Date.parse(from);
  return Array.from({ length: count }, () => {
    at = nextOccurrence({ cron, timeZone }, at);
    return new Date(at).toISOString().slice(5, 16);
  });
}

test.each([
  ['keeps its local time', '0 9 * * MON', 'Europe/Berlin', '2026-03-22', ['03-23T08:00', '03-30T07:00']],
  [
    'runs a skipped time after the gap',
    '30 2 * * *',
    'America/New_York',
    '2026-03-07',
    ['03-07T07:30', '03-08T07:00', '03-09T06:30'],
  ],
  ['runs a repeated time once', '30 1 * * *', 'America/New_York', '2026-11-01', ['11-01T05:30', '11-02T06:30']],
  [
    'runs a repeated time in a list once',
    '30 1,13 * * *',
    'America/New_York',
    '2026-11-01',
    ['11-01T05:30', '11-01T18:30', '11-02T06:30'],
  ],
  [
    'runs hourly through the repeated hour',
    '0 * * * *',
    'America/New_York',
    '2026-11-01T04:30Z',
    ['11-01T05:00', '11-01T06:00', '11-01T07:00'],
  ],
  [
    'runs hourly through the gap',
    '0 * * * *',
    'America/New_York',
    '2026-03-08T05:30Z',
    ['03-08T06:00', '03-08T07:00', '03-08T08:00'],
  ],
  ['follows a half-hour change', '45 1 * * *', 'Australia/Lord_Howe', '2026-04-04', ['04-04T14:45', '04-05T15:15']],
  [
    'runs a midnight that does not exist',
    '@daily',
    'America/Santiago',
    '2026-09-05T12:00Z',
    ['09-06T04:00', '09-07T03:00'],
  ],
])('across a change of the clocks, a schedule %s', (_what, cron, timeZone, from, expected) => {
  expect(walk(cron, timeZone, from, expected.length)).toEqual(expected);
});

test.each([
  ['30 1 * * *', '2026-11-01'],
  ['30 2 * * *', '2026-03-08'],
  ['0,30 1-3 * * *', '2026-03-08'],
  ['0 */2 * * *', '2026-11-01'],
])('catching up on %s around %s starts at the tenth latest occurrence', (cron, change) => {
  const timing = { cron, timeZone: 'America/New_York' };
  const all = [nextOccurrence(timing, Date.parse(change) - 2 * 86_400_000)];
  while (all.length < 45) all.push(nextOccurrence(timing, all.at(-1)));
  expect(all.map((now) => oldestWorthRunning(timing, all[0], now))).toEqual(
    all.map((_, index) => all[Math.max(0, index - 9)]),
  );
});
