import { Box, EmptyState, Tab, TabList, TabPanel, Tabs, xcss } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded } from '../ui/loaded';
import { usePaged } from '../ui/table';
import { useLoaded } from '../ui/use-loaded';
import { Audit } from './audit';
import { call } from './call';
import { NoteList } from './note-list';
import { Settings } from './settings';

const filling = xcss({ width: '100%', paddingBlockStart: 'space.200' });

const OWN_TABS = { Received: <MyNotes box="received" />, Sent: <MyNotes box="sent" /> };
const ADMIN_TABS = { Audit: <Audit />, Settings: <Settings /> };

export function Overview(): ReactNode {
  return (
    <Loaded state={useLoaded(() => call('mayAdministerNotes', {}))}>
      {(isAdmin) => {
        const tabs = Object.entries({ ...OWN_TABS, ...(isAdmin && ADMIN_TABS) });
        return (
          <Tabs id="notes">
            <TabList>
              {tabs.map(([name]) => (
                <Tab key={name}>{name}</Tab>
              ))}
            </TabList>
            {tabs.map(([name, content]) => (
              <TabPanel key={name}>
                <Box xcss={filling}>{content}</Box>
              </TabPanel>
            ))}
          </Tabs>
        );
      }}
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
