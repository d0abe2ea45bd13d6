import { EmptyState } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded } from '../../../ui/loaded';
import { SubTabs } from '../../../ui/tab-bar';
import { usePaged } from '../../../ui/table';
import { useLoaded } from '../../../ui/use-loaded';
import { Audit } from './audit';
import { call } from './call';
import { NoteList } from './note-list';
import { Settings } from './settings';

const OWN_TABS = { Received: <MyNotes box="received" />, Sent: <MyNotes box="sent" /> };
const ADMIN_TABS = { Audit: <Audit />, Settings: <Settings /> };

export function Overview(): ReactNode {
  return (
    <Loaded state={useLoaded(() => call('mayAdministerNotes', {}))}>
      {(isAdmin) => <SubTabs id="notes" panels={{ ...OWN_TABS, ...(isAdmin && ADMIN_TABS) }} />}
    </Loaded>
  );
}

function MyNotes({ box }: { box: 'received' | 'sent' }): ReactNode {
  const paging = usePaged((iterator) => call('listMyNotes', { box, iterator }));
  const empty = (
    <EmptyState
      header={`You have ${box} no notes`}
      description="Notes are written in the Secure Notes panel of an issue."
    />
  );
  return <NoteList box={box} paging={paging} isAcrossIssues empty={empty} />;
}
