import { ErrorMessage, Stack, UserPicker } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { Binding } from '../ui/fields';

interface PersonFieldProps extends Binding<string> {
  label: string;
  placeholder: string;
  isRequired?: boolean;
}

/** Its value is an account id, or empty. */
export function PersonField({ label, placeholder, isRequired, onChange, error }: PersonFieldProps): ReactNode {
  return (
    <Stack>
      <UserPicker
        name="person"
        label={label}
        placeholder={placeholder}
        isRequired={isRequired}
        onChange={(picked: { id: string } | null) => onChange(picked?.id ?? '')}
      />
      {error && <ErrorMessage>{error}</ErrorMessage>}
    </Stack>
  );
}
