import { Box, Button, ErrorMessage, Heading, Inline, Stack, xcss } from '@forge/react';
import React, { type ReactNode } from 'react';
import { type Binding, TextField } from '../../ui/fields';
import { fieldError } from '../typed-values';
import { Subtle } from './layout';

export interface Pair {
  /** Tells the rows apart while their names are being typed. */
  key: number;
  name: string;
  value: string;
  /** Its value is stored as a secret, and stays unless another is typed. */
  isHidden?: boolean;
}

export function toPairs(record: Record<string, string> | null | undefined): Pair[] {
  return Object.entries(record ?? {}).map(([name, value], key) => ({ key, name, value }));
}

/** Empty rows are dropped. */
export function toRecord(pairs: Pair[], path: string): Record<string, string> {
  const entries = pairs
    .filter(({ name, value }) => name.trim() || value)
    .map(({ name, value }) => [name.trim(), value]);
  const record = Object.fromEntries(entries);
  if (Object.keys(record).length < entries.length) throw fieldError(path, 'A name is given twice.');
  return record;
}

interface PairsFieldProps extends Binding<Pair[]> {
  title: string;
  help: string;
  nameLabel: string;
  valueLabel: string;
  addLabel: string;
  placeholder?: string;
}

const nameBox = xcss({ width: '220px' });
const valueBox = xcss({ flexGrow: 1 });

export function PairsField({ value: pairs, onChange, error, focusFor, ...words }: PairsFieldProps): ReactNode {
  const change = (key: number, part: Partial<Pair>): void =>
    onChange(pairs.map((pair) => (pair.key === key ? { ...pair, ...part } : pair)));
  const add = (): void =>
    onChange([...pairs, { key: Math.max(0, ...pairs.map(({ key }) => key)) + 1, name: '', value: '' }]);
  return (
    <Stack space="space.075">
      <Heading as="h4" size="xxsmall">
        {words.title}
      </Heading>
      <Subtle>{words.help}</Subtle>
      {pairs.map(({ key, name, value, isHidden }) => (
        <Inline key={key} space="space.100" alignBlock="end">
          <Box xcss={nameBox}>
            <TextField label={words.nameLabel} value={name} onChange={(text) => change(key, { name: text })} />
          </Box>
          <Box xcss={valueBox}>
            <TextField
              label={words.valueLabel}
              value={value}
              focusFor={key === pairs.at(-1)?.key ? focusFor : undefined}
              placeholder={isHidden ? 'Stored as a secret. Type to replace it.' : words.placeholder}
              onChange={(text) => change(key, { value: text })}
            />
          </Box>
          <Box paddingBlockEnd="space.050">
            <Button appearance="subtle" onClick={() => onChange(pairs.filter((pair) => pair.key !== key))}>
              Remove
            </Button>
          </Box>
        </Inline>
      ))}
      {error && <ErrorMessage>{error}</ErrorMessage>}
      <Inline>
        <Button spacing="compact" onClick={add}>
          {words.addLabel}
        </Button>
      </Inline>
    </Stack>
  );
}
