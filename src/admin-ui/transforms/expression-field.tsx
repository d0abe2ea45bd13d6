import { Button, Inline, Link, Stack } from '@forge/react';
import React, { type ReactNode } from 'react';
import { ConfirmButton } from '../../ui/dialog';
import { type Binding, TextField } from '../../ui/fields';
import { Problem } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { Subtle } from '../parts/layout';
import { ErrorPlace } from './error-place';

export function ExpressionField(field: Binding<string> & { warning?: string }): ReactNode {
  const { value: presets = [], error } = useLoaded(() => admin('listPresets', {}));
  const hasOwnWork = field.value.trim() !== '' && !presets.some(({ expression }) => expression === field.value);
  return (
    <Stack space="space.100">
      <Inline space="space.100" alignBlock="center" shouldWrap>
        <Subtle>Start from a preset:</Subtle>
        {presets.map(({ name, title, expression }) =>
          hasOwnWork ? (
            <ConfirmButton
              key={name}
              label={title}
              isCompact
              title="Replace your transform?"
              confirmLabel="Replace"
              onConfirm={async () => field.onChange(expression)}
            >
              What you have written is replaced with the {title} preset.
            </ConfirmButton>
          ) : (
            <Button key={name} spacing="compact" onClick={() => field.onChange(expression)}>
              {title}
            </Button>
          ),
        )}
      </Inline>
      <Problem error={error} />
      <TextField
        label="Transform"
        rows={8}
        isMonospaced
        placeholder='{ "text": data.issue.key & " changed" }'
        {...field}
      />
      <ErrorPlace expression={field.value} error={field.error ?? field.warning} />
      <Subtle>
        Its result is the body. It is written in{' '}
        <Link href="https://docs.jsonata.org/simple" openNewTab>
          JSONata
        </Link>
        .
      </Subtle>
    </Stack>
  );
}
