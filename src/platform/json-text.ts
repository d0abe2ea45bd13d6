// JSON handled as text. Parsing it would round large integers and move keys that look like numbers.
import { newToken } from './ids';

/** Calls `visit` with each bracket, comma, colon and space outside strings, until it gives false. */
function scan(text: string, visit: (mark: string, at: number) => unknown): void {
  for (let at = 0; at < text.length; at++) {
    const mark = text.charAt(at);
    if (mark === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
    } else if ('{}[],: \t\r\n'.includes(mark) && visit(mark, at) === false) return;
  }
}

const depthChange = (mark: string): number =>
  mark === '{' || mark === '[' ? 1 : mark === '}' || mark === ']' ? -1 : 0;

/** Takes any text, so that it can run before parsing. */
export function isNestedDeeperThan(text: string, most: number): boolean {
  let depth = 0;
  scan(text, (mark) => {
    depth += depthChange(mark);
    return depth <= most;
  });
  return depth > most;
}

/** Valid JSON without the space between its tokens. */
export function compactJson(text: string): string {
  let [compact, from] = ['', 0];
  scan(text, (mark, at) => {
    if (mark.trim()) return;
    compact += text.slice(from, at);
    from = at + 1;
  });
  return compact + text.slice(from);
}

/** The source of each item of a valid JSON array. For an object, names and values take turns. */
export function itemTexts(text: string): string[] {
  const items: string[] = [];
  let [depth, from] = [0, 0];
  scan(text, (mark, at) => {
    const change = depthChange(mark);
    if (depth === 1 && (change < 0 || mark === ',' || mark === ':')) items.push(text.slice(from, at).trim());
    if (depth === 0 || (depth === 1 && (mark === ',' || mark === ':'))) from = at + 1;
    depth += change;
  });
  return items.filter((item) => item !== '');
}

/** The source of a member of a valid JSON object. Of two with one name the last counts, as in JSON.parse. */
export function memberText(text: string, name: string): string | undefined {
  const parts = itemTexts(text);
  const place = parts.findLastIndex((part, index) => index % 2 === 0 && JSON.parse(part) === name);
  return place < 0 ? undefined : parts[place + 1];
}

/** JSON that `stringifyJson` copies as it is. */
export class JsonText {
  constructor(readonly text: string) {}
}

export function stringifyJson(value: unknown): string {
  const [marker, texts] = [newToken(), [] as string[]];
  const json = JSON.stringify(value, (_name, member) =>
    member instanceof JsonText ? `${marker}${texts.push(member.text) - 1}` : member,
  );
  return json.replace(new RegExp(`"${marker}(\\d+)"`, 'g'), (_match, index) => texts[Number(index)] ?? '');
}
