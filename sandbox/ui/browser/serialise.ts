import type { SyntheticEvent } from 'react';

const EVENT_FIELDS = ['bubbles', 'cancelable', 'defaultPrevented', 'eventPhase', 'isTrusted', 'timeStamp', 'type'];
const TARGET_FIELDS = ['selectionStart', 'selectionEnd', 'value', 'checked', 'name', 'id', 'tagName', 'type'];

/** A handler's arguments as they cross Forge's bridge: plain data, with no methods and no DOM nodes. */
export function serialiseArguments(values: unknown[]): unknown[] {
  return values
    .filter((value) => !has(value, '_isAnalyticsEvent'))
    .map((value) =>
      has(value, 'nativeEvent') || value instanceof Event
        ? { ...pick(value, EVENT_FIELDS), target: pick((value as SyntheticEvent).target, TARGET_FIELDS) }
        : structuredClone(value),
    );
}

function has(value: unknown, name: string): value is object {
  return typeof value === 'object' && value !== null && name in value;
}

function pick(source: object | null, names: string[]): object {
  return Object.fromEntries(names.flatMap((name) => (has(source, name) ? [[name, Reflect.get(source, name)]] : [])));
}
