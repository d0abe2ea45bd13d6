import { Box, Button, Inline, SectionMessage, Spinner, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { Loading } from './use-loaded';

export function Problem({ error }: { error: Error | undefined }): ReactNode {
  if (!error) return null;
  return (
    <SectionMessage appearance="error">
      <Text>{error.message}</Text>
    </SectionMessage>
  );
}

interface LoadedProps<Value> {
  state: Loading<Value>;
  /** Shown in place of a list with nothing in it. */
  empty?: ReactNode;
  errorTitle?: string;
  children(value: Value): ReactNode;
}

/** The loading, error and empty states of what `useLoaded` fetches. */
export function Loaded<Value>({
  state,
  empty,
  errorTitle = 'This could not be loaded',
  children,
}: LoadedProps<Value>): ReactNode {
  const { value, error, reload } = state;
  if (value === undefined && !error) {
    return (
      <Box padding="space.400">
        <Inline alignInline="center">
          <Spinner label="Loading" />
        </Inline>
      </Box>
    );
  }
  const isEmpty = empty && Array.isArray(value) && value.length === 0;
  return (
    <>
      {error && (
        <SectionMessage appearance="error" title={value === undefined ? errorTitle : 'This may be out of date'}>
          <Stack space="space.100" alignInline="start">
            <Text>{error.message}</Text>
            <Button onClick={reload}>Try again</Button>
          </Stack>
        </SectionMessage>
      )}
      {value !== undefined && (isEmpty ? empty : children(value))}
    </>
  );
}
