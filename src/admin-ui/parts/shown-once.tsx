import { SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Copyable } from '../../ui/copyable';
import { Dialog } from '../../ui/dialog';
import { Subtle } from './layout';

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
          <Copyable
            text={text}
            copyLabel={`Copy ${label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`}
          />
        </Stack>
      ))}
    </Dialog>
  );
}
