import { listAt, textAt } from '../platform/json';

const MARKS = new Map([
  ['strong', '**'],
  ['em', '__'],
  ['strike', '--'],
  ['underline', '++'],
  ['code', '{{}}'],
]);

/** Atlassian Document Format as the wiki markup of Jira's webhooks. An unknown node gives the text of its content. */
export function toWikiMarkup(node: unknown, bullets = ''): string {
  const attribute = (name: string): string => textAt(node, 'attrs', name) ?? '';
  const content = (between: string, innerBullets = bullets): string =>
    listAt(node, 'content')
      .map((child) => toWikiMarkup(child, innerBullets))
      .join(between);
  switch (textAt(node, 'type')) {
    case 'text':
      return listAt(node, 'marks').reduce<string>(marked, textAt(node, 'text') ?? '');
    case 'paragraph':
      return content('');
    case 'heading':
      return `h${attribute('level') || 1}. ${content('')}`;
    case 'hardBreak':
      return '\n';
    case 'rule':
      return '----';
    case 'mention':
      return `[~accountid:${attribute('id')}]`;
    case 'inlineCard':
    case 'blockCard':
    case 'embedCard':
      return `[${attribute('url')}|${attribute('url')}|smart-link]`;
    case 'media':
    case 'mediaInline':
      return `!${attribute('alt') || 'attachment'}!`;
    case 'date':
      return new Date(Number(attribute('timestamp'))).toJSON()?.slice(0, 10) ?? '';
    case 'codeBlock':
      return attribute('language')
        ? `{code:${attribute('language')}}${content('')}{code}`
        : `{noformat}${content('')}{noformat}`;
    case 'blockquote':
      return `{quote}${content('\n\n')}{quote}`;
    case 'bulletList':
    case 'taskList':
    case 'decisionList':
      return content('\n', `${bullets}*`);
    case 'orderedList':
      return content('\n', `${bullets}#`);
    case 'listItem':
      return `${bullets} ${content('\n')}`;
    case 'taskItem':
    case 'decisionItem':
      return `${bullets} ${content('')}`;
    case 'table':
      return content('\n');
    case 'tableRow':
      return content('') + (textAt(listAt(node, 'content').at(-1), 'type') === 'tableHeader' ? '||' : '|');
    case 'tableHeader':
      return `||${content(' ')}`;
    case 'tableCell':
      return `|${content(' ') || ' '}`;
    default:
      return content('\n\n') || attribute('text') || attribute('shortName');
  }
}

function marked(text: string, mark: unknown): string {
  const type = textAt(mark, 'type') ?? '';
  if (type === 'link') return `[${text}|${textAt(mark, 'attrs', 'href')}]`;
  const pair = MARKS.get(type) ?? '';
  return pair.slice(0, pair.length / 2) + text + pair.slice(pair.length / 2);
}
