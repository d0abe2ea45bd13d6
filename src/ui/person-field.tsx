import { ErrorMessage, Stack, UserPicker } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { Binding, Labelled } from './fields';

interface PersonFieldProps extends Labelled, Binding<string> {
  placeholder?: string;
}

/** Its value is an account id, or empty. UI Kit's picker takes only its first value. */
export function PersonField({
  value,
  onChange,
  error,
  help,
  focusFor: _focusFor,
  ...words
}: PersonFieldProps): ReactNode {
  const [initial] = useState(value || undefined);
  return (
    <Stack>
      <UserPicker
        {...words}
        name="person"
        description={help}
        defaultValue={initial}
        onChange={(picked: { id: string } | null) => onChange(picked?.id ?? '')}
      />
      {error && <ErrorMessage>{error}</ErrorMessage>}
    </Stack>
  );
}

/** Its value is a list of account ids. */
export function PeopleField({
  value,
  onChange,
  error,
  help,
  focusFor: _focusFor,
  ...words
}: Omit<PersonFieldProps, keyof Binding<string>> & Binding<string[]>): ReactNode {
  const [initial] = useState(value);
  const pick = (picked: unknown): void => onChange(([picked ?? []].flat() as { id: string }[]).map(({ id }) => id));
  return (
    <Stack>
      <UserPicker {...words} isMulti name="people" description={help} defaultValue={initial} onChange={pick} />
      {error && <ErrorMessage>{error}</ErrorMessage>}
    </Stack>
  );
}
