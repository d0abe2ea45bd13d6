import { Box, SectionMessage, Text } from '@forge/react';
import React, { type ReactNode, useEffect, useState } from 'react';
import { watchQuota } from './admin';
import { when } from './format';

/** On every tab. It makes no call of its own, since each would cost points. */
export function QuotaBanner(): ReactNode {
  const [until, setUntil] = useState<number>();
  useEffect(() => watchQuota(setUntil), []);
  if (until === undefined) return null;
  return (
    <Box paddingBlockEnd="space.200">
      <SectionMessage appearance="warning" title={`Jira’s hourly quota is spent until ${when(until)}`}>
        <Text>
          Until then you can read, pause and cancel, but change nothing else, and some names from Jira show as ids. No
          event is lost.
        </Text>
      </SectionMessage>
    </Box>
  );
}
