// Finds a statement's query blocks, their clauses and their tables: as much of its grammar as rewriting it needs.

export interface Token {
  kind: 'word' | 'quoted' | 'hint' | 'group' | 'other';
  /** A word in lower case, a name without its backticks, a hint's comment, or a sign. */
  text: string;
  start: number;
  end: number;
  /** What a group's parentheses hold. */
  inner: Token[];
}

export interface TableUse {
  /** Empty for a derived table. */
  name: string;
  /** Its name, where it has no other. */
  alias: string;
  start: number;
  nameEnd: number;
  end: number;
}

/** One SELECT, UPDATE or DELETE. Its subqueries are blocks of their own. */
export interface Block {
  verb: Token;
  /** All that follows the verb. */
  tokens: Token[];
  tables: TableUse[];
  /** The innermost parentheses around it, and the token before them. */
  group?: Token;
  lead?: Token;
}

/** Puts text at a place, instead of what stands from there to `end`. */
export interface Edit {
  at: number;
  end?: number;
  text: string;
}

const TOKEN = /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"|`[^`]*`|\/\*.*?\*\/|[\w$@]+|\S/gs;
const AFTER_TABLES = ['where', 'set', 'group', 'having', 'window', 'order', 'limit', 'for'];
const JOINS = ['join', 'straight_join'];
const NO_ALIAS = [...JOINS, 'on', 'using', 'left', 'right', 'inner', 'cross', 'natural', 'use', 'force', 'ignore'];
const MODIFIERS = ['distinct', 'all', 'straight_join', 'ignore'];

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.text);
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'quoted';
}

export function tokenize(statement: string): Token[] {
  const top: Token[] = [];
  const open: Token[] = [];
  for (const { 0: text, index: start } of statement.matchAll(TOKEN)) {
    const end = start + text.length;
    if (text === ')') {
      const group = open.pop();
      if (group) group.end = end;
    } else if (!/^\/\*[^+]/.test(text)) {
      const kind = kindOf(text);
      const plain = kind === 'quoted' ? text.slice(1, -1) : kind === 'word' ? text.toLowerCase() : text;
      const token: Token = { kind, text: plain, start, end, inner: [] };
      (open.at(-1)?.inner ?? top).push(token);
      if (kind === 'group') open.push(token);
    }
  }
  return top;
}

function kindOf(text: string): Token['kind'] {
  if (text === '(') return 'group';
  if (text[0] === '`') return 'quoted';
  if (text.startsWith('/*')) return 'hint';
  return /^[a-z_]/i.test(text) ? 'word' : 'other';
}

/** Outer blocks come before those inside them. */
export function blocksOf(tokens: Token[], group?: Token, lead?: Token): Block[] {
  const blocks: Block[] = [];
  let current: Block | undefined;
  tokens.forEach((token, index) => {
    if (isWord(token, 'select', 'update', 'delete') && !isWord(tokens[index - 1], 'key', 'for')) {
      current = { verb: token, tokens: [], tables: [], group, lead };
      blocks.push(current);
    } else if (isWord(token, 'union', 'except', 'intersect')) current = undefined;
    else if (isWord(token, 'on') && isWord(tokens[index + 1], 'duplicate')) current = undefined;
    else current?.tokens.push(token);
  });
  for (const block of blocks) block.tables = tablesOf(block);
  return blocks.concat(
    tokens.flatMap((token, index) => (token.kind === 'group' ? blocksOf(token.inner, token, tokens[index - 1]) : [])),
  );
}

/** The tokens before the first of these keywords. */
export function upTo(tokens: Token[], ...keywords: string[]): Token[] {
  const index = tokens.findIndex((token) => isWord(token, ...keywords));
  return index < 0 ? tokens : tokens.slice(0, index);
}

/** The items of a SELECT's list. */
export function itemsOf(block: Block): Token[][] {
  if (block.verb.text !== 'select') return [];
  return split(upTo(withoutModifiers(block.tokens), 'from', ...AFTER_TABLES), (token) => token.text === ',');
}

/** The tokens with those in parentheses among them. */
export function flatten(tokens: Token[], enters: (group: Token) => boolean = () => true): Token[] {
  return tokens.flatMap((token) =>
    token.kind === 'group' && enters(token) ? [token, ...flatten(token.inner, enters)] : token,
  );
}

/** Edits at one place go in in the order given. */
export function applyEdits(statement: string, edits: Edit[]): string {
  let [result, done] = ['', 0];
  for (const { at, end = at, text } of edits.sort((a, b) => a.at - b.at)) {
    result += statement.slice(done, at) + text;
    done = Math.max(done, end);
  }
  return result + statement.slice(done);
}

function withoutModifiers(tokens: Token[]): Token[] {
  return tokens.slice(tokens.findIndex((token) => token.kind !== 'hint' && !isWord(token, ...MODIFIERS)));
}

function split(tokens: Token[], isSeparator: (token: Token) => boolean): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (isSeparator(token)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts.filter((part) => part.length > 0);
}

function tablesOf({ verb, tokens }: Block): TableUse[] {
  const from = verb.text === 'update' ? withoutModifiers(tokens) : tokens.slice(upTo(tokens, 'from').length + 1);
  return split(upTo(from, ...AFTER_TABLES), (token) => token.text === ',' || isWord(token, ...JOINS)).map((part) => {
    const path = part.slice(0, part[1]?.text === '.' ? 3 : 1);
    const [first, last] = [path[0], path.at(-1)] as [Token, Token];
    const next = part.slice(path.length).find((token) => !isWord(token, 'as'));
    const alias = next && isName(next) && !isWord(next, ...NO_ALIAS) ? next : last;
    const name = first.kind === 'group' ? '' : path.map(({ text }) => text).join('');
    return { name, alias: alias.text, start: first.start, nameEnd: last.end, end: alias.end };
  });
}
