/** JSONata reads a zone only as ±hhmm, and takes any other spelling for another offset or for none. */
const TIME_ZONES = String.raw`
/** People write these all the year round, and mean the time on the region's clocks. */
const REGIONS = {
  'America/New_York': ['ET', 'EST', 'EDT'],
  'America/Chicago': ['CT', 'CDT'],
  'America/Denver': ['MT', 'MDT'],
  'America/Los_Angeles': ['PT', 'PST', 'PDT'],
  'Europe/Lisbon': ['WET', 'WEST'],
  'Europe/Brussels': ['CET', 'CEST', 'MEZ', 'MESZ'],
  'Europe/Athens': ['EET', 'EEST'],
  'Europe/Moscow': ['MSK'],
  'Asia/Singapore': ['SGT'],
  'Asia/Hong_Kong': ['HKT'],
  'Asia/Seoul': ['KST'],
  'Asia/Tokyo': ['JST'],
  'Australia/Sydney': ['AET', 'AEDT'],
  'Pacific/Auckland': ['NZST', 'NZDT'],
  'Pacific/Honolulu': ['HST'],
  UTC: ['Z', 'UT', 'UTC', 'UCT', 'GMT'],
};
const OFFSET = /^(?:UTC?|GMT)? ?([+-]?) ?(\d\d?)(?::?(\d\d))?$/i;
/** A formatter is slow to build. */
const formatters = new Map();

function namedOffset(name, millis) {
  const region = Object.keys(REGIONS).find((each) => REGIONS[each].includes(name.toUpperCase()));
  // Intl guesses at other abbreviations: it takes BST for Bangladesh.
  if (!region && /^[a-z]{3}$/i.test(name)) return undefined;
  const timeZone = region ?? name.replace(/ /g, '_').toLowerCase();
  try {
    if (!formatters.has(timeZone)) formatters.set(timeZone, new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }));
  } catch {
    return undefined;
  }
  return /GMT.(\d\d:\d\d)/.exec(formatters.get(timeZone).format(millis))?.[0] ?? '0';
}
function offsetIn(zone, millis) {
  const plain = (text) => text.trim().replace(/[\u2212\u2013]/, '-');
  const name = plain(zone);
  const [, sign, hours, minutes = '00'] = OFFSET.exec(name) ?? OFFSET.exec(plain(namedOffset(name, millis) ?? '')) ?? [];
  if (!(hours < 24 && minutes < 60))
    refuse('The time zone "' + clip(zone, 60) + '" is unknown or ambiguous. Give a name such as Europe/Berlin, or an offset such as +02:00');
  return sign + hours + minutes;
}`;

/** JavaScript reads 30 February as a day in March, and the year 26 as 1926. */
const DATES = String.raw`
function checkDay(year, month, day) {
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  if (date.getUTCMonth() !== month || date.getUTCDate() !== day) refuse('There is no such date');
}
Date.UTC = (...parts) => {
  // JSONata gives all seven parts only for a time that it has read by a picture.
  if (parts.length === 7) {
    const [year, month, day, hour, minute, second] = parts;
    if (year < 100) refuse('A year needs four digits');
    checkDay(year, month, day);
    if (hour > 24 || minute > 59 || second > 60) refuse('There is no such time of day');
  }
  return globalThis.Date.UTC(...parts);
};
Date.parse = (text) => {
  const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)/.exec(text) ?? [];
  if (day) checkDay(Number(year), month - 1, Number(day));
  // A time with no zone would be read by the machine's.
  return globalThis.Date.parse(/T[\d:.]+$/.test(text) ? text + 'Z' : text);
};`;

export const TIME = `${TIME_ZONES}${DATES}`;
