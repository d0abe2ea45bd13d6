import { SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Dialog } from '../../ui/dialog';
import { Listing, Subtle } from './layout';

interface ShownOnceProps {
  title: string;
  /** By label. */
  values: Record<string, string>;
  noun: string;
  onClose(): void;
}

export function ShownOnce({ title, values, noun, onClose }: ShownOnceProps): ReactNode {
  return (
    <Dialog isSticky title={title} onClose={onClose}>
      <SectionMessage appearance="warning">
        <Text>{`Copy the ${noun} now. It cannot be shown again.`}</Text>
      </SectionMessage>
      {Object.entries(values).map(([label, text]) => (
        <Stack key={label} space="space.050">
          <Subtle>{label}</Subtle>
          <Listing text={text} language="text" />
        </Stack>
      ))}
    </Dialog>
  );
}
