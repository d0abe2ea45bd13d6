import { Children, createElement, isValidElement, type ReactElement, type ReactNode } from 'react';
import { MAPPINGS } from './components';
import type { Props } from './components/mapping';
import { reportProblem } from './problems';
import { serialiseArguments } from './serialise';

/** A node of the tree that `@forge/react` reports. */
export interface ForgeDoc {
  type: string;
  key: string;
  props: Props;
  children: ForgeDoc[];
}

/** Turns the app's tree into Atlaskit elements. Whatever UI Kit does not document is reported and left out. */
export function draw({ type, key, props, children }: ForgeDoc): ReactNode {
  if (type === 'String') return props.text as string;
  const mapping = MAPPINGS.get(type);
  if (!mapping) {
    reportProblem(`The sandbox cannot draw <${type}>: UI Kit has no such component, or it has no mapping here.`);
    return null;
  }
  const passed: Props = {};
  for (const [name, value] of Object.entries(props)) {
    if (value === undefined) continue;
    const problem = mapping.props.includes(name)
      ? mapping.checks?.[name]?.(value)
      : 'UI Kit does not document it, or it has no mapping here.';
    if (problem) reportProblem(`<${type}> cannot take the prop "${name}": ${problem}`);
    else passed[name] = carry(value);
  }
  return createElement(mapping.component, { ...passed, key }, ...children.map(draw));
}

/** A prop's value on this side of the bridge. */
function carry(value: unknown): unknown {
  // Called at once, so that a controlled input has its new value before the next keystroke.
  if (typeof value === 'function') return (...values: unknown[]) => value(...serialiseArguments(values));
  if (isValidElement<Props>(value)) return draw(docOf(value));
  if (Array.isArray(value)) return Array.from(value, carry);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, carry(member)]));
}

/** An element in a prop is not rendered by the app, so it may hold only UI Kit's own components. */
function docOf({ type, key, props: { children, ...props } }: ReactElement<Props>): ForgeDoc {
  return {
    type: typeof type === 'string' ? type : `${type.name ?? 'Fragment'} (inside a prop)`,
    key: key ?? '',
    props,
    children: Children.toArray(children as ReactNode).map((child) =>
      isValidElement<Props>(child) ? docOf(child) : { type: 'String', key: '', props: { text: child }, children: [] },
    ),
  };
}
