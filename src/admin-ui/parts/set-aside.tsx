import { SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import type { SetAside } from '../../platform/set-aside';
import { counted } from '../format';

/** What a task went on without. The children say how to try it again. */
export function SetAsideList({ of, noun, children }: { of: SetAside; noun: string; children: ReactNode }): ReactNode {
  const unnamed = of.count - of.items.length;
  return (
    <SectionMessage appearance="warning" title={`${counted(of.count, `${noun} was`, `${noun}s were`)} set aside`}>
      <Stack space="space.100" alignInline="start">
        {of.items.map(({ name, cause }) => (
          <Text key={name}>{`${name}: ${cause}`}</Text>
        ))}
        {unnamed > 0 && <Text>{`And ${unnamed.toLocaleString()} more.`}</Text>}
        {children}
      </Stack>
    </SectionMessage>
  );
}
