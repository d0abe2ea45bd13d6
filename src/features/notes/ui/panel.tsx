import ForgeReconciler, { Button, Heading, Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { usePaged } from '../../../ui/table';
import { call } from './call';
import { Compose } from './compose';
import type { Sent } from './exchange';
import { KeyNotice } from './key-notice';
import { NeedsCrypto } from './needs-crypto';
import { NoteList } from './note-list';

const ROWS = 5;

function Panel(): ReactNode {
  const [stage, setStage] = useState<'listing' | 'writing' | Sent>('listing');
  const toList = (): void => setStage('listing');
  if (stage === 'writing') return <Compose onSent={setStage} onCancel={toList} />;
  if (stage !== 'listing') return <KeyNotice sent={stage} onDone={toList} />;
  return (
    <Stack space="space.200">
      <NeedsCrypto>
        <Inline space="space.150" alignBlock="center" shouldWrap>
          <Button appearance="primary" onClick={() => setStage('writing')}>
            New secure note
          </Button>
          <Text color="color.text.subtle">Pass a password or key to one person. It can be read once.</Text>
        </Inline>
      </NeedsCrypto>
      <IssueNotes box="received" heading="Received" none="Nobody has sent you a note on this issue." />
      <IssueNotes box="sent" heading="Sent" none="You have sent no note on this issue." />
    </Stack>
  );
}

function IssueNotes({ box, heading, none }: { box: 'received' | 'sent'; heading: string; none: string }): ReactNode {
  const paging = usePaged((iterator) => call('listIssueNotes', { box, iterator, limit: ROWS }));
  return (
    <Stack space="space.050">
      <Heading size="xsmall" as="h3">
        {heading}
      </Heading>
      <NoteList box={box} paging={paging} empty={<Text color="color.text.subtlest">{none}</Text>} />
    </Stack>
  );
}

ForgeReconciler.render(<Panel />);
