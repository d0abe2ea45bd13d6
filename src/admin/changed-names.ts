import { isDeepStrictEqual } from 'node:util';
import { isObject, type JsonObject } from '../platform/json';

/** The members that `after` gives and that differ, with an endpoint's options named one by one. */
export function changedNames(before: object, after: object): string[] {
  return Object.entries(after).flatMap(([name, value]) => {
    const old = (before as JsonObject)[name];
    if (name === 'options' && isObject(old) && isObject(value))
      return changedNames(old, value).map((option) => `options.${option}`);
    return value === undefined || isDeepStrictEqual(old, value) ? [] : [name];
  });
}
