// What a text field holds, as the value that the server wants.
import { CallError } from '../ui/call';
import { parseDuration } from './format';

/** Shows beside the field as the server's own errors do. */
export function fieldError(path: string, message: string): CallError {
  return new CallError(message, 'invalid', [{ path: path.split('.'), message }]);
}

export function textOrNull(text: string): string | null {
  return text.trim() || null;
}

/** Checked here because JSON would turn NaN into null, which means "use the default". */
export function numberIn(text: string, path: string): number {
  if (!/^\d+(\.\d+)?$/.test(text.trim())) throw fieldError(path, 'Give a number, in digits.');
  return Number(text);
}

export function numberOrNull(text: string, path: string): number | null {
  return text.trim() ? numberIn(text, path) : null;
}

export function secondsIn(text: string, path: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined) throw fieldError(path, 'Give a time such as 30 s, 5 min or 2 h.');
  return seconds;
}

export function isIssueKey(text: string): boolean {
  return /^[a-z]\w*-\d+$/i.test(text.trim());
}

/** From a key, or the URL of an issue, a board or a search. Where a URL names two, the one that is open counts. */
export function issueKeyIn(text: string): string | undefined {
  const [path = '', query = ''] = (text.trim().split('#')[0] ?? '').split('?');
  const parameters = new URLSearchParams(query);
  const places = [parameters.get('selectedIssue'), parameters.get('issueKey'), path.split('/').filter(Boolean).at(-1)];
  return places.find((place) => place && isIssueKey(place))?.toUpperCase();
}

export function wordsIn(text: string): string[] {
  return text.split(/[\s,;]+/).filter(Boolean);
}
