/**
 * Marks that only style text are dropped; a link, a strike and a raised or lowered figure carry meaning.
 * A node of an unknown type gives the text of its content, so a new kind of node loses no words.
 */
export const ADF_TEXT = String.raw`
const INLINE_NODES = ['text', 'hardBreak', 'mention', 'emoji', 'status', 'date', 'inlineCard', 'mediaInline', 'inlineExtension', 'placeholder'];
const PANEL_WORDS = new Map(['Info', 'Note', 'Tip', 'Warning', 'Error', 'Success'].map((word) => [word.toLowerCase(), word + ': ']));
const markOf = (node, type) => listOf(node?.marks).find((mark) => mark.type === type);
const hrefOf = (node) => textOf(markOf(node, 'link')?.attrs?.href);
const indented = (text, indent) => text.split('\n').join('\n' + indent);

/** The address always shows, so that a link's words cannot pass for where it leads. */
function withAddress(words, address) {
  if (!address || address === words.trim() || address === 'mailto:' + words.trim()) return words;
  return words.trim() ? words.trimEnd() + ' (' + address + ')' + words.slice(words.trimEnd().length) : address;
}
function markedText(node) {
  const script = markOf(node, 'subsup');
  const text = (script ? (script.attrs?.type === 'sub' ? '_' : '^') : '') + String(node.text ?? '');
  return markOf(node, 'strike') ? '~~' + text + '~~' : text;
}
/** A link whose words differ in style is several nodes. */
function inlineText(nodes) {
  let line = '', words = '', endsInAddress = false;
  nodes.forEach((node, index) => {
    words += node.type === 'text' ? markedText(node) : adfToText(node);
    const href = node.type === 'text' ? hrefOf(node) : '';
    if (href && nodes[index + 1]?.type === 'text' && href === hrefOf(nodes[index + 1])) return;
    const runsOn = endsInAddress && /^(?![.,;:!?)]*(?:\s|$))/.test(words);
    line += (runsOn ? ' ' : '') + withAddress(words, href);
    endsInAddress = node.type === 'inlineCard' || (href !== '' && href === words);
    words = '';
  });
  return line;
}
function cardText({ url, data, datasource }) {
  const query = textOf(datasource?.parameters?.jql);
  return withAddress(textOf(data?.name), textOf(url ?? data?.url)) || (datasource ? '[list' + (query && ': ' + query) + ']' : '');
}
function adfToText(node) {
  if (typeof node === 'string') return node;
  if (node === null || typeof node !== 'object') return '';
  if (Array.isArray(node)) return node.map(adfToText).join('\n');
  const attrs = node.attrs || {};
  const content = listOf(node.content);
  const isInline = content.every((child) => INLINE_NODES.includes(child.type));
  const parts = isInline ? [inlineText(content)] : content.map(adfToText);
  const text = parts.filter(Boolean).join('\n');
  const listed = (markerOf) => (text ? parts.map((part, index) => markerOf(index) + indented(part, '  ')).join('\n') : '');
  switch (node.type) {
    case 'text': return inlineText([node]);
    case 'hardBreak': return '\n';
    case 'rule': return '---';
    case 'mention': return textOf(attrs.text) || '@' + (textOf(attrs.id) || 'unknown');
    case 'emoji': return textOf(attrs.text) || textOf(attrs.shortName);
    case 'status': return textOf(attrs.text);
    case 'date': return isNaN(attrs.timestamp) ? '' : (new Date(Number(attrs.timestamp)).toJSON() || '').slice(0, 10);
    case 'inlineCard': case 'blockCard': case 'embedCard': return cardText(attrs);
    case 'media': case 'mediaInline':
      return withAddress('[' + (textOf(attrs.alt) || 'attachment') + ']', hrefOf(node) || textOf(attrs.url));
    case 'mediaSingle': return withAddress(text, hrefOf(node));
    case 'extension': case 'inlineExtension': case 'bodiedExtension':
      return text || '[' + (textOf(attrs.text) || textOf(attrs.extensionKey) || 'extension') + ']';
    case 'syncBlock': return '[synced content]';
    case 'blockquote': return '> ' + indented(text, '> ');
    case 'panel': return (PANEL_WORDS.get(attrs.panelType) ?? '') + text;
    case 'bulletList': return listed(() => '- ');
    case 'orderedList': return listed((index) => (attrs.order ?? 1) + index + '. ');
    case 'taskList': return parts.map((part, index) => (content[index]?.type === 'taskList' ? '  ' + indented(part, '  ') : part)).join('\n');
    case 'taskItem': case 'blockTaskItem': return (attrs.state === 'DONE' ? '[x] ' : '[ ] ') + text;
    case 'decisionItem': return 'Decision: ' + text;
    case 'tableRow': return parts.map((cell) => cell.split('\n').join(' ')).join(' | ');
    case 'expand': case 'nestedExpand': return [textOf(attrs.title), text].filter(Boolean).join('\n');
    default: return text;
  }
}`;
