// Functions that expressions may call. They are text, evaluated inside the realm and so under its limits.

/** A node of an unknown type gives the text of its content, so a new kind of node loses no words. */
const ADF_TO_TEXT = String.raw`
const INLINE_PARENTS = ['paragraph', 'heading', 'codeBlock', 'caption', 'taskItem', 'decisionItem'];
function adfToText(node) {
  if (typeof node === 'string') return node;
  if (node === null || typeof node !== 'object') return '';
  if (Array.isArray(node)) return node.map(adfToText).join('\n');
  const attrs = node.attrs || {};
  const parts = Array.isArray(node.content) ? node.content.map(adfToText) : [];
  const text = INLINE_PARENTS.includes(node.type) ? parts.join('') : parts.filter(Boolean).join('\n');
  const listed = (markerOf) => parts.map((part, index) => markerOf(index) + part.split('\n').join('\n  ')).join('\n');
  switch (node.type) {
    case 'text': return String(node.text ?? '');
    case 'hardBreak': return '\n';
    case 'rule': return '---';
    case 'mention': return attrs.text || '@' + (attrs.id || 'unknown');
    case 'emoji': return attrs.text || attrs.shortName || '';
    case 'status': return attrs.text || '';
    case 'date': return isNaN(attrs.timestamp) ? '' : (new Date(Number(attrs.timestamp)).toJSON() || '').slice(0, 10);
    case 'inlineCard': case 'blockCard': case 'embedCard': return attrs.url || '';
    case 'media': case 'mediaInline': return '[' + (attrs.alt || 'attachment') + ']';
    case 'bulletList': return listed(() => '- ');
    case 'orderedList': return listed((index) => (attrs.order ?? 1) + index + '. ');
    case 'taskItem': return (attrs.state === 'DONE' ? '[x] ' : '[ ] ') + text;
    case 'tableRow': return parts.map((cell) => cell.split('\n').join(' ')).join(' | ');
    case 'expand': case 'nestedExpand': return [attrs.title, text].filter(Boolean).join('\n');
    default: return text;
  }
}`;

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

const DESCRIBE = String.raw`
const textOf = (value) => (typeof value === 'string' || typeof value === 'number' ? String(value) : '');
const listOf = (value) => (Array.isArray(value) ? value.filter(Boolean) : []);
const labelOf = (thing) =>
  [thing?.key, thing?.fields?.summary ?? thing?.summary ?? thing?.name ?? thing?.filename ?? thing?.fileName ?? thing?.host]
    .map(textOf).filter(Boolean).join(' ');
function describe(event) {
  const type = textOf(event?.type) || 'event';
  const data = event?.data ?? {};
  const action = type.replace(/[._]+/g, ' ').replace(/^./, (first) => first.toUpperCase());
  const label = labelOf(data.issue) || labelOf(data[type.split('.')[0]]) || labelOf(data.endpoint) || labelOf(data);
  const changes = listOf(data.changelog?.items).map((item) => ({
    field: textOf(item.field) || textOf(item.fieldId),
    from: textOf(item.fromString) || null,
    to: textOf(item.toString) || null,
  }));
  const details = [
    ...changes.map(({ field, from, to }) => field + ': ' + clip(from ?? 'none', 100) + ' → ' + clip(to ?? 'none', 100)),
    adfToText(data.comment?.body),
    ...listOf(data.issues).map(labelOf),
    textOf(data.cause),
    textOf(data.message),
  ];
  const [site, key] = [textOf(data.site?.url), textOf(data.issue?.key ?? data.project?.key)];
  const hasPage = /^https:\/\/[\w.-]{1,200}$/.test(site) && /^[\w-]{1,100}$/.test(key);
  return {
    action,
    title: (label ? action + ': ' + label : action).replace(/\s+/g, ' '),
    url: hasPage ? site + '/browse/' + key : undefined,
    text: details.filter(Boolean).join('\n').trim(),
    changes,
  };
}`;

export const FUNCTIONS_SOURCE = `
${ADF_TO_TEXT}
${CLIP}
${EVENTS_IN}
${DESCRIBE}
const functions = { adfToText: (node) => adfToText(node), clip, describe: (event) => describe(event) };`;
