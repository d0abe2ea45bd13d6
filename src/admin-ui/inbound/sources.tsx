import { Button, EmptyState, User } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Loaded } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { Section, TextButton } from '../parts/layout';
import { Status } from '../parts/status';
import { SENDER_TITLES } from './sender-fields';
import { NewSourceDialog } from './source-dialogs';
import { SourcePage } from './source-page';

export function Sources(): ReactNode {
  const sources = useLoaded(() => admin('listSources', {}));
  const [opened, open] = useState<string>();
  const [isAdding, setAdding] = useState(false);
  const show = (identifier?: string): void => {
    setAdding(false);
    open(identifier);
    sources.reload();
  };
  if (opened) return <SourcePage identifier={opened} onLeave={() => show()} />;
  const add = (
    <Button appearance="primary" onClick={() => setAdding(true)}>
      Add source
    </Button>
  );
  return (
    <Section
      title="Inbound sources"
      about="A source is an outside system, such as GitHub or Grafana, that may ask for work in Jira. Its rules say what it may do."
      actions={add}
    >
      <Loaded
        state={sources}
        empty={
          <EmptyState
            header="No sources yet"
            description="For instance: let your monitoring create an issue for each alert, once an admin approves."
          />
        }
      >
        {(rows) => (
          <Table
            label="Sources"
            rows={rows}
            rowsPerPage={25}
            keyOf={({ id }) => id}
            columns={[
              {
                title: 'Source',
                cell: ({ name, identifier }) => <TextButton onClick={() => open(identifier)}>{name}</TextButton>,
              },
              { title: 'Sender', cell: ({ sender }) => SENDER_TITLES[sender] },
              { title: 'Identifier', cell: ({ identifier }) => identifier },
              {
                title: 'Default requester',
                cell: ({ defaultUserId }) => (defaultUserId ? <User accountId={defaultUserId} /> : '–'),
              },
              { title: 'State', width: 10, cell: ({ enabled }) => <Status is={enabled ? 'on' : 'off'} /> },
            ]}
          />
        )}
      </Loaded>
      {isAdding && <NewSourceDialog onClose={show} />}
    </Section>
  );
}
