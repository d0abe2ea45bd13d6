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

export function wordsIn(text: string): string[] {
  return text.split(/[\s,;]+/).filter(Boolean);
}
