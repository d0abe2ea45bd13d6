/** JQL that cannot be read or run. */
export class JqlError extends Error {}

/** JQL that names a field or a value that does not exist. */
export class UnknownNameError extends JqlError {}

export interface Token {
  kind: 'word' | 'quoted' | 'symbol' | 'end';
  text: string;
  at: number;
}

const SYMBOL = /!=|!~|<=|>=|&&|\|\||[=~<>(),!&|]/y;
const QUOTED = /"((?:[^"\\\r\n]|\\.)*)"|'((?:[^'\\\r\n]|\\.)*)'/y;
const WORD = /cf\[\d+\]|(?:[^\s"'\\=~<>(),!&|{}*/%+^$#@?;[\]]|\\.)+/iy;
const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', '"': '"', "'": "'", '\\': '\\', ' ': ' ' };

export function syntaxError(problem: string, at: number): JqlError {
  return new JqlError(`Error in the JQL Query: ${problem} (character ${at + 1})`);
}

export function tokenize(jql: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < jql.length; ) {
    const character = jql.charAt(at);
    if (/\s/.test(character)) {
      at += 1;
      continue;
    }
    const [symbol, quoted, word] = [SYMBOL, QUOTED, WORD].map((pattern) => {
      pattern.lastIndex = at;
      return pattern.exec(jql);
    });
    const match = symbol ?? quoted ?? word;
    if (!match) {
      const isQuote = `"'`.includes(character);
      throw syntaxError(isQuote ? 'A quoted string is not closed.' : `The character '${character}' needs quotes.`, at);
    }
    const kind = symbol ? 'symbol' : quoted ? 'quoted' : 'word';
    tokens.push({ kind, text: unescaped(match[1] ?? match[2] ?? match[0], at), at });
    at += match[0].length;
  }
  return tokens;
}

function unescaped(text: string, at: number): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/g, (sequence, code: string) => {
    const character = code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : ESCAPES[code];
    if (character === undefined) throw syntaxError(`'${sequence}' is an illegal JQL escape sequence.`, at);
    return character;
  });
}
