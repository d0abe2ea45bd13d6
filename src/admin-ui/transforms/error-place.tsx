import React, { type ReactNode } from 'react';
import { Listing } from '../parts/layout';

/** Characters shown on each side of the place. */
const AROUND = 36;

/** Marks the place that a JSONata error names. The server counts from the expression's first word. */
export function ErrorPlace({ expression, error }: { expression: string; error?: string }): ReactNode {
  const position = /\(at position (\d+)\)/.exec(error ?? '')?.[1];
  if (position === undefined) return null;
  const start = expression.length - expression.trimStart().length;
  const place = start + Math.max(0, Number(position) - 1);
  const lines = expression.slice(0, place).split('\n');
  const before = `Line ${lines.length}: ${(lines.at(-1) ?? '').slice(-AROUND).replaceAll('\t', ' ')}`;
  const [after = ''] = expression.slice(place, place + AROUND).split('\n');
  return <Listing language="text" text={`${before}${after}\n${' '.repeat(before.length)}^ here`} />;
}
