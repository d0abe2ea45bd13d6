// Reads the body that a chat preset makes back into the lines that a person would see.

export interface ChatLine {
  text: string;
  /** It is a link or a heading. */
  isTitle: boolean;
}

/** The members that hold words, in Slack's blocks, Adaptive Cards, Discord's embeds and Google's cards. */
const WORDS = ['title', 'subtitle', 'text', 'content', 'description', 'name', 'value', 'topLabel'];
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"' };

function plain(text: string, preset: string): string {
  if (preset === 'teams') return text;
  if (preset === 'discord')
    return text.replace(/(?<!\\)\[(.*?)(?<!\\)\]\(https:[^)]*\)/g, '$1').replace(/\\(.)|\*\*/g, '$1');
  const bare =
    preset === 'slack'
      ? text.replace(/<[^|>]*\|([^>]*)>/g, '$1').replace(/(^|\s)\*(\S[^*\n]*)\*/g, '$1$2')
      : text.replaceAll('<br>', '\n').replace(/<[^>]*>/g, '');
  return bare.replace(/&(amp|lt|gt|quot);/g, (entity) => ENTITIES[entity] ?? entity);
}

function linesIn(node: unknown, preset: string): ChatLine[] {
  if (typeof node !== 'object' || node === null) return [];
  const members = node as Record<string, unknown>;
  // Beside blocks, Slack's text is only for notifications.
  if (members.blocks) return linesIn(members.blocks, preset);
  if (Array.isArray(members.inlines)) {
    const runs = linesIn(members.inlines, preset);
    return [{ text: runs.map(({ text }) => text).join(''), isTitle: runs.every(({ isTitle }) => isTitle) }];
  }
  return Object.entries(members).flatMap(([name, value]) => {
    if (typeof value !== 'string' || !WORDS.includes(name)) return linesIn(value, preset);
    const isTitle = name === 'title' || members.weight === 'bolder' || /^\*?<(https:|a |b>)[^\n]*>\*?$/.test(value);
    return plain(value, preset)
      .split('\n')
      .map((text) => ({ text, isTitle }));
  });
}

export function chatLines(body: string, preset: string): ChatLine[] {
  return linesIn(JSON.parse(body), preset).filter(({ text }) => text.trim());
}
