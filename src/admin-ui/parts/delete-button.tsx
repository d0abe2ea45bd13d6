import { Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { ConfirmButton } from '../../ui/dialog';

interface DeleteButtonProps {
  noun: string;
  verb?: string;
  /** What it entails. */
  warning: string;
  onConfirm(): Promise<unknown>;
}

/** For a row of a table. */
export function DeleteButton({ noun, verb = 'Delete', warning, onConfirm }: DeleteButtonProps): ReactNode {
  return (
    <ConfirmButton
      label={verb}
      isCompact
      isDanger
      title={`${verb} this ${noun}?`}
      confirmLabel={verb}
      onConfirm={onConfirm}
    >
      <Text>{warning}</Text>
    </ConfirmButton>
  );
}
