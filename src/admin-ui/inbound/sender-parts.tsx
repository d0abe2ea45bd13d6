import { Button, List, ListItem, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { DraftDialog, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { Table } from '../../ui/table';
import { admin } from '../admin';
import { when } from '../format';
import { Listing, Narrow, Section, Subtle } from '../parts/layout';
import { fieldError } from '../typed-values';
import { ActionDialog } from './actions';
import type { ShownSource } from './source-dialogs';

export function Setup({ source: { url, setup } }: { source: ShownSource }): ReactNode {
  return (
    <Section isMinor title="Set up the sender" about="The secret is shown only once. If you do not have it, rotate it.">
      <Narrow>
        <Stack space="space.150">
          <Stack space="space.050">
            <Subtle>URL</Subtle>
            <Listing text={url} language="text" />
          </Stack>
          <List type="ordered">
            {setup.steps.map((step) => (
              <ListItem key={step}>{step}</ListItem>
            ))}
          </List>
          {setup.snippet && <Listing text={setup.snippet} language="text" />}
        </Stack>
      </Narrow>
    </Section>
  );
}

export function Refusals({ source: { refusals }, reload }: { source: ShownSource; reload(): void }): ReactNode {
  const refresh = (
    <Button appearance="subtle" onClick={reload}>
      Refresh
    </Button>
  );
  return (
    <Section
      isMinor
      title="Refused requests"
      about="The latest of the past week. Of those without the right secret, only one a minute is listed."
      actions={refresh}
    >
      {refusals.length === 0 ? (
        <Text>No request has been refused.</Text>
      ) : (
        <Table
          label="Refused requests"
          rows={refusals}
          keyOf={({ at, reason }) => `${at} ${reason}`}
          columns={[
            { title: 'Time', width: 17, cell: ({ at }) => when(at) },
            { title: 'From', width: 13, cell: ({ isAuthenticated }) => (isAuthenticated ? 'The sender' : 'Unknown') },
            { title: 'Reason', cell: ({ reason }) => reason },
          ]}
        />
      )}
    </Section>
  );
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw fieldError('data', `This is not JSON: ${(error as Error).message}`);
  }
}

export function TestDialog({
  source: { identifier, sample },
  onClose,
}: {
  source: ShownSource;
  onClose(): void;
}): ReactNode {
  const draft = useDraft({ eventType: sample.eventType, data: JSON.stringify(sample.data, null, 2) }, async (values) =>
    admin('testSource', { identifier, eventType: values.eventType.trim(), data: jsonIn(values.data) }),
  );
  const sent = draft.submit.result;
  if (sent) return <ActionDialog id={sent.id} onClose={onClose} />;
  return (
    <DraftDialog draft={draft} title="Send a test" submitLabel="Send" onClose={onClose}>
      <Text>The rules run as they do for a real request, so the test can create or change a real issue.</Text>
      <TextField label="Event type" isRequired {...draft.field('eventType')} />
      <TextField label="What a rule reads as data" isMonospaced rows={8} {...draft.field('data')} />
    </DraftDialog>
  );
}
