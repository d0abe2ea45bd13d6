// The paths that an expression reads from its input. It is parsed, and never run.

import jsonata from 'jsonata';
import { isObject, type JsonObject, listAt } from '../platform/json';
import { asRun } from './evaluate';

export interface ReadPath {
  names: string[];
  /** The text that it is compared with by `=`, `!=` or `in`. */
  comparedWith?: string;
}

/** Where a part of the expression is evaluated; nothing if that cannot be told. */
type Context = string[] | undefined;

/** None for an expression that does not parse. */
export function pathsIn(expression: string): ReadPath[] {
  try {
    return visit(jsonata(asRun(expression)).ast(), []);
  } catch {
    return [];
  }
}

function visit(node: unknown, context: Context): ReadPath[] {
  if (Array.isArray(node)) return node.flatMap((child) => visit(child, context));
  if (!isObject(node) || node.type === 'transform') return [];
  if (node.type === 'path') return visitPath(node, context).paths;
  if (node.type === 'binary' && ['=', '!=', 'in'].includes(String(node.value)))
    return [...visitOperand(node.lhs, node.rhs, context), ...visitOperand(node.rhs, node.lhs, context)];
  // These apply to the node's own result.
  const { predicate: _predicate, stages: _stages, group: _group, ...parts } = node;
  return visit(Object.values(parts), context);
}

function visitOperand(node: unknown, other: unknown, context: Context): ReadPath[] {
  const text = [other, ...listAt(other, 'expressions')].find((part) => isObject(part) && part.type === 'string');
  if (!isObject(node) || node.type !== 'path' || !isObject(text)) return visit(node, context);
  const { paths, end } = visitPath(node, context);
  return paths.map((path) => (path.names === end ? { ...path, comparedWith: String(text.value) } : path));
}

function visitPath(node: JsonObject, start: Context): { paths: ReadPath[]; end: Context } {
  const paths: ReadPath[] = [];
  let context = start;
  const close = (): void => {
    if (context?.length && context !== start) paths.push({ names: context });
  };
  for (const step of listAt(node, 'steps').filter(isObject)) {
    if (step.type === 'name' && !step.focus) context = context && [...context, String(step.value)];
    else if (step.type === 'variable' && step.value === '$') context = [];
    else if (step.type !== 'variable' || step.value !== '') {
      close();
      paths.push(...visit(step, step.type === 'sort' ? undefined : context));
      context = undefined;
    }
    paths.push(...visit([step.stages, step.predicate], context));
  }
  close();
  return { paths, end: context };
}

/** What a path finds. As in JSONata, it goes through lists. */
export function valuesAt(root: unknown, names: string[]): unknown[] {
  return names.reduce<unknown[]>(
    (values, name) => values.flatMap((value) => (isObject(value) && Object.hasOwn(value, name) ? value[name] : [])),
    [root].flat(),
  );
}
