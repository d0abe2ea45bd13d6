/** Finds the addresses in text, so that none is escaped or cut. */
const ADDRESSES = String.raw`
const percentEncoded = (character) => '%' + character.charCodeAt(0).toString(16).toUpperCase();
function withoutPunctuation(found) {
  let end = found.length, unopened = found.split(')').length - found.split('(').length;
  while (".,:;!?']…".includes(found[end - 1]) || (found[end - 1] === ')' && unopened-- > 0)) end--;
  return found.slice(0, end);
}
/** As {text}, or {text, url} for an address. What could end a link's markup early is percent-encoded. */
function piecesOf(text) {
  const pieces = [];
  let from = 0;
  for (const { 0: found, index } of text.matchAll(/https?:\/\/[\p{L}\d](?:(?!~~(?:\s|$))[^\s<>"\x60“”。，])*/giu)) {
    const address = withoutPunctuation(found), url = address.replace(/[|\\\[\]]/g, percentEncoded);
    pieces.push({ text: text.slice(from, index) }, { text: url, url });
    from = index + address.length;
  }
  return [...pieces, { text: text.slice(from) }].filter((piece) => piece.text);
}
/** An address at the cut is kept whole, or with dropsAddress left out: part of one would lead elsewhere. */
function clipWords(text, most, dropsAddress) {
  if (text.length <= most) return text;
  const start = /https?:\/\/\S*$/i.exec(text.slice(0, most - 1))?.index;
  if (start === undefined) return clip(text, most);
  const end = start + /^\S*/.exec(text.slice(start))[0].length;
  if (dropsAddress && end >= most) return text.slice(0, start) + '…';
  return end === text.length ? text : text.slice(0, end) + ' …';
}`;

/** Each service's way to write one line, given as its pieces. */
const SERVICES = String.raw`
const escapedHtml = (text) => text.replace(/&/g, '&amp;').replace(/</g, '&lt;').replace(/>/g, '&gt;');
const escapedMarkdown = (text) => text.replace(/[\\*_~|<>#@\[\]\x60]/g, '\\$&');
const jsonBytes = (value) => unescape(encodeURIComponent(stringify(value))).length;
const characters = (text) => text.length + 1;
const written = (write) => (pieces) => pieces.map(write).join('');
const SERVICES = new Map(Object.entries({
  slack: {
    sizeOf: characters,
    mostASection: 3000,
    write: written(({ text, url }) => (url ? '<' + escapedHtml(url + (text === url ? '' : '|' + text)) + '>' : escapedHtml(text))),
  },
  discord: {
    sizeOf: characters,
    write: written(({ text, url }, index, pieces) => {
      if (!url) return escapedMarkdown(text);
      if (text !== url) return '[' + escapedMarkdown(text) + '](' + url + ')';
      // Discord reads an address up to the next space, backslashes included, unless it is in angle brackets.
      return /^[.,:;"')]*(\s|$)/.test(pieces[index + 1]?.text ?? '') ? url : '<' + url + '>';
    }),
  },
  'google-chat': {
    sizeOf: (line) => jsonBytes(line) + 2,
    write: written(({ text, url }) => (url ? '<a href="' + escapedHtml(url) + '">' + escapedHtml(text) + '</a>' : escapedHtml(text))),
  },
  teams: {
    sizeOf: (line) => jsonBytes(line) + 1,
    write: (pieces) => ({
      type: 'RichTextBlock',
      inlines: pieces.map(({ text, url }) => ({ type: 'TextRun', text, ...(url && { selectAction: { type: 'Action.OpenUrl', url } }) })),
    }),
  },
}));`;

const FITTING = String.raw`
/** Control characters, and those that make text read backwards. */
const MISLEADING = /[\x00-\x08\x0b-\x1f\u202d\u202e]|\p{Surrogate}/gu;
/** So that a long comment leaves room for the fields under it. */
const MOST_CHARACTERS_AN_ENTRY = 2000;

function rowsOf(entry) {
  const text = clipWords(textOf(entry.text ?? entry).replace(MISLEADING, ''), MOST_CHARACTERS_AN_ENTRY);
  if (/^https:\/\/[^\s<>"|()]+$/.test(textOf(entry.url))) return [{ text: oneLine(text), url: entry.url }];
  return text.split('\n').filter((row) => row.trim()).map((row) => ({ text: row }));
}
/** Writes as many of the lines as fit, and counts the rest. */
function chatLines(entries, name, most) {
  const service = SERVICES.get(name);
  if (!service || !(most >= 100)) refuse('$chatLines takes lines, one of ' + [...SERVICES.keys()].join(', ') + ', and a size of 100 or more');
  const { sizeOf, write, mostASection } = service;
  const rows = listOf([entries].flat()).flatMap(rowsOf);
  const writeRow = (row, length) => {
    const text = clipWords(row.text, length, true);
    return write(row.url ? [{ text, url: row.url }] : piecesOf(text));
  };
  const rest = (count) => write([{ text: 'and ' + count + ' more' }]);
  const lines = [];
  let room = most - (rows.length > 1 ? sizeOf(rest(rows.length)) : 0);
  for (const row of rows) {
    const limit = Math.min(room, mostASection ?? room);
    let length = row.text.length, line = writeRow(row, length);
    // An issue in a list is shown whole, or counted.
    const shortest = lines.length === 0 ? 1 : row.url ? Infinity : 40;
    while (sizeOf(line) > limit && length > shortest) line = writeRow(row, (length = Math.floor(length * 0.9)));
    if (sizeOf(line) > limit && lines.length === 0) line = writeRow({ text: row.text }, 10);
    if (sizeOf(line) > limit) break;
    lines.push(line);
    room -= sizeOf(line);
  }
  if (lines.length < rows.length) lines.push(rest(rows.length - lines.length));
  return mostASection ? inSections(lines, mostASection) : lines;
}
function inSections(lines, most) {
  const sections = [];
  for (const line of lines) {
    const fits = sections.length > 0 && sections.at(-1).length + line.length < most;
    sections.push(fits ? sections.pop() + '\n' + line : line);
  }
  return sections;
}`;

export const CHAT_MARKUP = `${ADDRESSES}${SERVICES}${FITTING}`;
