import { SectionMessage, Text } from '@forge/react';
import React, { type ReactNode } from 'react';

export function Warnings({ lines }: { lines: string[] }): ReactNode {
  if (lines.length === 0) return null;
  return (
    <SectionMessage appearance="warning" title="A rule may not do what was meant">
      {[...new Set(lines)].map((line) => (
        <Text key={line}>{line}</Text>
      ))}
    </SectionMessage>
  );
}
