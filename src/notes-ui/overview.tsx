import { Box, EmptyState, Tab, TabList, TabPanel, Tabs, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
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

/** Only the selected tab is mounted, so that each loads afresh when it is chosen. */
export function Overview(): ReactNode {
  const [selected, setSelected] = useState(0);
  return (
    <Loaded state={useLoaded(() => call('mayAdministerNotes', {}))}>
      {(isAdmin) => {
        const tabs = Object.entries({ ...OWN_TABS, ...(isAdmin && ADMIN_TABS) });
        return (
          <Tabs id="notes" selected={selected} onChange={(index) => setSelected(index)}>
            <TabList>
              {tabs.map(([name]) => (
                <Tab key={name}>{name}</Tab>
              ))}
            </TabList>
            {tabs.map(([name, content], index) => (
              <TabPanel key={name}>
                <Box xcss={filling}>{index === selected && content}</Box>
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
