import { Button, SectionMessage, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Copyable } from '../../../ui/copyable';
import type { Sent } from './exchange';

export function KeyNotice({ sent, onDone }: { sent: Sent; onDone(): void }): ReactNode {
  return (
    <Stack space="space.150">
      <SectionMessage appearance="warning" title="The note is sent. This key is shown only once.">
        <Text>
          Give it to the recipient by another channel, such as chat or a call, and not in Jira or by mail. Nobody can
          recover it: if it is lost, delete the note and send a new one.
        </Text>
      </SectionMessage>
      <Copyable text={sent.key} copyLabel="Copy key" testId="note-key">
        <Button appearance="primary" onClick={onDone}>
          I have passed it on
        </Button>
      </Copyable>
    </Stack>
  );
}
