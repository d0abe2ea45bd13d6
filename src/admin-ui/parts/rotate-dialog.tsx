import { Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DraftDialog, useDraft } from '../../ui/draft';
import { SelectField, TextField } from '../../ui/fields';
import { textOrNull } from '../typed-values';

const HOUR_SECONDS = 3600;
const GRACE_PERIODS = [
  { value: 0, label: 'No time: it has leaked' },
  { value: HOUR_SECONDS, label: '1 hour' },
  { value: 24 * HOUR_SECONDS, label: '24 hours' },
  { value: 7 * 24 * HOUR_SECONDS, label: '7 days' },
];

interface RotateDialogProps {
  rotate(input: { key: string | null; gracePeriodSeconds: number }): Promise<unknown>;
  onClose(): void;
}

export function RotateDialog({ rotate, onClose }: RotateDialogProps): ReactNode {
  const draft = useDraft({ key: '', gracePeriodSeconds: 24 * HOUR_SECONDS }, (values) =>
    rotate({ ...values, key: textOrNull(values.key) }).then(onClose),
  );
  return (
    <DraftDialog draft={draft} title="Rotate the secret" submitLabel="Rotate" onClose={onClose}>
      <Text>Both secrets work for a while, so the other system can switch without losing a request.</Text>
      <TextField
        label="New secret"
        type="password"
        placeholder="Leave it empty to have one made"
        {...draft.field('key')}
      />
      <SelectField
        label="The old secret keeps working for"
        choices={GRACE_PERIODS}
        {...draft.field('gracePeriodSeconds')}
      />
    </DraftDialog>
  );
}
