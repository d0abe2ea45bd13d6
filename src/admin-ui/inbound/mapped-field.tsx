import { Box, Inline, xcss } from '@forge/react';
import React, { type ReactNode } from 'react';
import { type Binding, SelectField, TextField } from '../../ui/fields';
import type { FieldKind } from './field-kinds';

/** A rule's field as it is typed. It is stored as an expression either way. */
export interface Mapping {
  isFixed: boolean;
  text: string;
}

const ORIGINS = [
  { value: 'fixed', label: 'Fixed text' },
  { value: 'request', label: 'The request' },
];

function literalIn(expression: string): unknown {
  try {
    return JSON.parse(expression);
  } catch {
    return undefined;
  }
}

const isItem = (item: unknown): boolean => typeof item === 'string' && !item.includes(',');

/** An expression is shown as fixed text only if that would be saved with the same meaning. */
export function toMapping({ isList, isUsuallyFixed = false }: FieldKind, expression?: string): Mapping {
  if (expression === undefined) return { isFixed: isUsuallyFixed, text: '' };
  const literal = literalIn(expression);
  const items = [literal].flat();
  if (isList && items.length > 0 && items.every(isItem)) return { isFixed: true, text: items.join(', ') };
  const isText = !isList && typeof literal === 'string' && /^.+$/.test(literal);
  return isText ? { isFixed: true, text: literal } : { isFixed: false, text: expression };
}

/** Nothing for a field that is left empty. */
export function toExpression({ isList }: FieldKind, { isFixed, text }: Mapping): string | undefined {
  if (!text.trim()) return undefined;
  if (!isFixed) return text;
  return JSON.stringify(isList ? text.split(',').flatMap((item) => item.trim() || []) : text.trim());
}

const valueBox = xcss({ flexGrow: 1 });
const originBox = xcss({ width: '170px' });

export function MappedField({ kind, value, onChange, error }: { kind: FieldKind } & Binding<Mapping>): ReactNode {
  const { isFixed, text } = value;
  return (
    <Inline space="space.100" alignBlock="start">
      <Box xcss={valueBox}>
        <TextField
          label={kind.label}
          isMonospaced={!isFixed}
          isRequired={kind.need === 'required'}
          placeholder={isFixed ? kind.fixed : kind.path}
          rows={kind.isLong ? 2 : undefined}
          value={text}
          onChange={(typed) => onChange({ isFixed, text: typed })}
          error={error}
        />
      </Box>
      <Box xcss={originBox}>
        <SelectField
          label={`${kind.label} from`}
          choices={ORIGINS}
          value={isFixed ? 'fixed' : 'request'}
          onChange={(origin) => onChange({ isFixed: origin === 'fixed', text })}
        />
      </Box>
    </Inline>
  );
}
