// Functions that expressions may call. They are text, evaluated inside the realm and so under its limits.
import { ADF_TEXT } from './adf-text';
import { CHAT_MARKUP } from './chat-markup';
import { DESCRIBE } from './describe';

const CLIP = String.raw`
function clip(text, most) {
  if (text === undefined) return undefined;
  if (typeof text !== 'string' || !(most >= 1)) refuse('$clip takes text and a length of 1 or more');
  return text.length <= most ? text : text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, '') + '…';
}`;

/** A message posted through the API has no envelope, so it is given one. */
const EVENTS_IN = `
function eventsIn(body, { id, type, timestamp, isBatch }) {
  const asEvent = (item, id, type) =>
    typeof item?.type === 'string' && typeof item.timestamp === 'string' && item.data instanceof Object
      ? { id, type: item.type, timestamp: item.timestamp, data: item.data }
      : { id, type, timestamp, data: item };
  return isBatch
    ? body.data.events.map((item, index) => asEvent(item, id + '-' + index, 'message'))
    : [asEvent(body, id, type)];
}`;

const READING = `
const textOf = (value) =>
  typeof value === 'string' ? value : typeof value === 'number' ? (longNumbers.get(value)?.text ?? String(value)) : '';
const listOf = (value) => (Array.isArray(value) ? value.filter(Boolean) : []);`;

export const FUNCTIONS_SOURCE = `
${READING}
${ADF_TEXT}
${CLIP}
${EVENTS_IN}
${CHAT_MARKUP}
${DESCRIBE}
const functionsFor = (input, delivery, shown) => ({
  adfToText: (node) => measure(adfToText(node)),
  clip: (text, most) => measure(clip(text, most)),
  describe: (event) => describe(event, shown),
  chatLines: (lines, service, most) => measure(chatLines(lines, service, most)),
  events: () => measure(eventsIn(input, delivery)),
});`;
