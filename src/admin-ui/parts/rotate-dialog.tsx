import { Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DraftDialog, useDraft } from '../../ui/draft';
import { type Choice, SelectField, TextField } from '../../ui/fields';
import { textOrNull } from '../typed-values';

const HOUR_SECONDS = 3600;
const GRACE_PERIODS = [
  { value: 0, label: 'No time: it has leaked' },
  { value: HOUR_SECONDS, label: '1 hour' },
  { value: 24 * HOUR_SECONDS, label: '24 hours' },
  { value: 7 * 24 * HOUR_SECONDS, label: '7 days' },
];

type Kind = 'hmac256' | 'ed25519';

const KINDS: Choice<Kind | 'same'>[] = [
  { value: 'same', label: 'The same as now' },
  { value: 'hmac256', label: 'A shared secret (HMAC)' },
  { value: 'ed25519', label: 'A key pair (Ed25519), of which the receiver gets the public key' },
];

interface RotateDialogProps {
  rotate(input: { key: string | null; gracePeriodSeconds: number; signatureType?: Kind }): Promise<unknown>;
  offersKeyPair?: boolean;
  onClose(): void;
}

export function RotateDialog({ rotate, offersKeyPair, onClose }: RotateDialogProps): ReactNode {
  const blank = { key: '', gracePeriodSeconds: 24 * HOUR_SECONDS, kind: 'same' as Kind | 'same' };
  const draft = useDraft(blank, ({ kind, ...values }) =>
    rotate({ ...values, key: textOrNull(values.key), ...(kind !== 'same' && { signatureType: kind }) }).then(onClose),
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
      {offersKeyPair && <SelectField label="Kind" choices={KINDS} {...draft.field('kind', 'signatureType')} />}
      <SelectField
        label="The old secret keeps working for"
        choices={GRACE_PERIODS}
        help="At most ten old secrets work at a time. One more rotation stops the oldest."
        {...draft.field('gracePeriodSeconds')}
      />
    </DraftDialog>
  );
}
