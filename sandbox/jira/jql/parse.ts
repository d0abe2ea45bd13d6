import { JqlError, syntaxError, type Token, tokenize } from './tokens';

// The tree has the members of the `structure` that Jira's parse route gives.

export type Value = { value: string } | { keyword: 'empty' } | { function: string; arguments: string[] };

const COMPARISONS = ['=', '!=', '~', '!~', '<', '<=', '>', '>='] as const;
export type Operator = (typeof COMPARISONS)[number] | 'in' | 'not in' | 'is' | 'is not';

export interface Condition {
  field: { name: string };
  operator: Operator;
  operand: Value | { values: Value[] };
}

export type Clause = Condition | { operator: 'and' | 'or' | 'not'; clauses: Clause[] };

export interface SortField {
  field: { name: string };
  direction?: 'asc' | 'desc';
}

export interface Query {
  where?: Clause;
  orderBy?: { fields: SortField[] };
}

const MOST_DEPTH = 100;
const RESERVED = new Set('and or not in is empty null order by asc desc was changed'.split(' '));

/** Throws a JqlError at the first thing that it cannot read. */
export function parseJql(jql: string): Query {
  return new Parser(tokenize(jql), { kind: 'end', text: '', at: jql.length }).query();
}

class Parser {
  #position = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly end: Token,
  ) {}

  query(): Query {
    const where = this.#next === this.end || this.#sees('order') ? undefined : this.#anyOf(0);
    const orderBy = this.#take('order') ? this.#orderBy() : undefined;
    if (this.#next !== this.end) throw this.#unexpected(orderBy ? "','" : "either 'OR' or 'AND'");
    return { where, orderBy };
  }

  #anyOf(depth: number): Clause {
    return this.#joined('or', ['||', '|'], () => this.#joined('and', ['&&', '&'], () => this.#term(depth)));
  }

  #joined(operator: 'and' | 'or', symbols: string[], part: () => Clause): Clause {
    const first = part();
    const clauses = [first];
    while (this.#take(operator, ...symbols)) clauses.push(part());
    return clauses.length > 1 ? { operator, clauses } : first;
  }

  #term(depth: number): Clause {
    if (depth > MOST_DEPTH) throw new JqlError(`The sandbox reads JQL nested at most ${MOST_DEPTH} deep.`);
    if (this.#take('not', '!')) return { operator: 'not', clauses: [this.#term(depth + 1)] };
    if (!this.#take('(')) return this.#condition();
    const clause = this.#anyOf(depth + 1);
    this.#expect(')');
    return clause;
  }

  #condition(): Condition {
    const field = { name: this.#text('a field name') };
    if (this.#sees('was', 'changed'))
      throw new JqlError('The sandbox keeps no history, so it cannot run WAS or CHANGED.');
    if (this.#take('is')) {
      const operator = this.#take('not') ? 'is not' : 'is';
      this.#expect('empty', 'null');
      return { field, operator, operand: { keyword: 'empty' } };
    }
    if (this.#sees('not', 'in')) {
      const operator = this.#take('not') ? 'not in' : 'in';
      this.#expect('in');
      this.#expect('(');
      const values = this.#separated(() => this.#value());
      this.#expect(')');
      return { field, operator, operand: { values } };
    }
    const operator = this.#take(...COMPARISONS);
    if (!operator) throw this.#unexpected('an operator');
    return { field, operator, operand: this.#value() };
  }

  #value(): Value {
    if (this.#take('empty', 'null')) return { keyword: 'empty' };
    const text = this.#text('a value');
    if (!this.#take('(')) return { value: text };
    const values = this.#sees(')') ? [] : this.#separated(() => this.#text('an argument'));
    this.#expect(')');
    return { function: text, arguments: values };
  }

  #orderBy(): Query['orderBy'] {
    this.#expect('by');
    return {
      fields: this.#separated(() => ({
        field: { name: this.#text('a field name') },
        direction: this.#take('asc', 'desc'),
      })),
    };
  }

  #separated<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.#take(',')) items.push(item());
    return items;
  }

  #text(expected: string): string {
    const { kind, text } = this.#next;
    if (kind !== 'quoted' && (kind !== 'word' || RESERVED.has(text.toLowerCase()))) throw this.#unexpected(expected);
    this.#position += 1;
    return text;
  }

  get #next(): Token {
    return this.tokens[this.#position] ?? this.end;
  }

  #sees<Word extends string>(...words: Word[]): Word | undefined {
    const { kind, text } = this.#next;
    return kind === 'quoted' ? undefined : words.find((word) => word === text.toLowerCase());
  }

  #take<Word extends string>(...words: Word[]): Word | undefined {
    const word = this.#sees(...words);
    if (word) this.#position += 1;
    return word;
  }

  #expect(word: string, ...synonyms: string[]): void {
    if (!this.#take(word, ...synonyms)) throw this.#unexpected(`'${word.toUpperCase()}'`);
  }

  #unexpected(expected: string): JqlError {
    const found = this.#next === this.end ? 'the end of the query' : `'${this.#next.text}'`;
    return syntaxError(`Expecting ${expected} but got ${found}.`, this.#next.at);
  }
}
