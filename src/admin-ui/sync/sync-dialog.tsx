import { SectionMessage, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog } from '../../ui/dialog';
import { SelectField, TextField } from '../../ui/fields';
import { Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { admin } from '../admin';
import { counted } from '../format';

const WAYS = [
  { value: 'projects', label: 'Whole projects' },
  { value: 'jql', label: 'The issues that match a JQL query' },
];

/** The issues are counted first, and sent only once that count is shown. */
export function SyncDialog({ endpointId: id, onClose }: { endpointId: string; onClose(): void }): ReactNode {
  const [way, setWay] = useState('projects');
  const [keys, setKeys] = useState('');
  const [jql, setJql] = useState('');
  const order = way === 'jql' ? { id, jql } : { id, projects: keys.toUpperCase().match(/[^\s,]+/g) ?? [] };
  const asked = JSON.stringify(order);
  const count = useAction(async () => ({ asked, ...(await admin('countSync', order)) }));
  const start = useAction(() => admin('startSync', order).then(onClose));
  const total = count.result?.asked === asked ? count.result.count : undefined;
  const submit =
    total === undefined
      ? { label: 'Count issues', action: count, isDisabled: !(way === 'jql' ? jql : keys).trim() }
      : { label: 'Send them', action: start, isDisabled: total === 0 };
  return (
    <Dialog title="Send existing issues" onClose={onClose} submit={submit}>
      <Text>
        Each issue goes once to this endpoint, as an issue.synced event, whatever its event types and filters.
      </Text>
      <SelectField label="What to send" choices={WAYS} value={way} onChange={setWay} />
      {way === 'jql' ? (
        <TextField
          key="jql"
          label="JQL"
          placeholder="project = DEMO AND resolution IS EMPTY"
          rows={3}
          isMonospaced
          value={jql}
          onChange={setJql}
        />
      ) : (
        <TextField key="keys" label="Project keys" placeholder="DEMO, SHOP" value={keys} onChange={setKeys} />
      )}
      {total !== undefined && (
        <SectionMessage>
          <Text>
            {total === null
              ? 'Jira could not count the issues just now.'
              : `Jira counts about ${counted(total, 'issue')}.`}
          </Text>
        </SectionMessage>
      )}
      <Problem error={count.error ?? start.error} />
    </Dialog>
  );
}
