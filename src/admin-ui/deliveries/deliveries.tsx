import { Button } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Dialog, DialogButton } from '../../ui/dialog';
import { DownloadCard, type TextFile } from '../../ui/download';
import { type Choice, DateField, SelectField, TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { counted, edgeOfDay, when } from '../format';
import { useNavigation } from '../navigation';
import { Columns, Section, Subtle } from '../parts/layout';
import { EndpointPicker } from '../parts/pickers';
import { isIssueKey } from '../typed-values';
import { type DeliveryFilter, DeliveryList } from './delivery-list';
import { ReplayButton } from './replay-dialog';
import { RunningReplays } from './replay-progress';

const STATUSES: Choice<NonNullable<DeliveryFilter['status']> | ''>[] = [
  { value: '', label: 'Any status' },
  { value: 'failed', label: 'Failed' },
  { value: 'waiting', label: 'Waiting or retrying' },
  { value: 'delivered', label: 'Delivered' },
  { value: 'filtered', label: 'Filtered' },
  { value: 'coalesced', label: 'Coalesced' },
  { value: 'canceled', label: 'Canceled' },
];

const HOURS_BACK = { 'Last hour': 1, 'Last 24 hours': 24, 'Last 7 days': 7 * 24 };
const [ANY_TIME, CHOSEN_DAYS] = ['Any time', 'Chosen days'];

async function makeCsv(filter: DeliveryFilter): Promise<TextFile> {
  const { csv, rows, stoppedAt } = await admin('exportDeliveries', filter);
  const rest = stoppedAt ? ` It goes back to ${when(stoppedAt)}; choose earlier days for the rest.` : '';
  return {
    name: 'deliveries.csv',
    type: 'text/csv',
    text: csv,
    note: `${counted(rows, 'delivery', 'deliveries')}.${rest}`,
  };
}

function ExportDialog({ filter, onClose }: { filter: DeliveryFilter; onClose(): void }): ReactNode {
  return (
    <Dialog title="Export these deliveries" onClose={onClose}>
      <Loaded state={useLoaded(() => makeCsv(filter))}>{(file) => <DownloadCard file={file} />}</Loaded>
    </Dialog>
  );
}

export function Deliveries({ filter = {} }: { filter?: DeliveryFilter }): ReactNode {
  const { amend } = useNavigation();
  const [initial] = useState(filter);
  const ends = [initial.since && `Since ${when(initial.since)}`, initial.until && `Until ${when(initial.until)}`];
  const givenPeriod = ends.filter(Boolean).join('. ') || ANY_TIME;
  const [typed, setTyped] = useState({ issueKey: initial.issueKey ?? '', period: givenPeriod, from: '', to: '' });
  const [refreshes, setRefreshes] = useState(0);
  const refresh = (): void => setRefreshes((last) => last + 1);
  const { value: types = [], error: typesError } = useLoaded(() => admin('listEventTypes', {}));
  const narrow = (change: DeliveryFilter, text: Partial<typeof typed> = {}): void => {
    amend({ tab: 'deliveries', filter: { ...filter, ...change } });
    setTyped((last) => ({ ...last, ...text }));
  };
  const choosePeriod = (period: string): void => {
    const hours = HOURS_BACK[period as keyof typeof HOURS_BACK];
    const since = hours ? Date.now() - hours * 3_600_000 : period === givenPeriod ? initial.since : undefined;
    narrow({ since, until: period === givenPeriod ? initial.until : undefined }, { period, from: '', to: '' });
  };
  const periods = [...new Set([ANY_TIME, givenPeriod, ...Object.keys(HOURS_BACK), CHOSEN_DAYS])];
  const actions = (
    <>
      <ReplayButton label="Replay many" filter={filter} onDone={refresh} />
      <DialogButton label="Export CSV">{(close) => <ExportDialog filter={filter} onClose={close} />}</DialogButton>
      <Button appearance="subtle" onClick={refresh}>
        Refresh
      </Button>
    </>
  );
  return (
    <Section
      title="Deliveries"
      about="One for each event and endpoint that it is for. Open one to see what was sent and what came back."
      actions={actions}
    >
      <Columns>
        <EndpointPicker
          anyLabel="Any endpoint"
          value={filter.endpointId ?? ''}
          onChange={(id) => narrow({ endpointId: id || undefined })}
        />
        <SelectField
          label="Status"
          choices={STATUSES}
          value={filter.status ?? ''}
          onChange={(status) => narrow({ status: status || undefined })}
        />
        <SelectField
          label="Event"
          choices={[
            { value: '', label: 'Any event' },
            ...types.map(({ type, name }) => ({ value: type, label: name })),
          ]}
          value={filter.type ?? ''}
          error={typesError?.message}
          onChange={(type) => narrow({ type: type || undefined })}
        />
        <TextField
          label="Issue key"
          placeholder="PROJ-123"
          help={typed.issueKey.trim() && !filter.issueKey ? 'Type the whole key.' : undefined}
          value={typed.issueKey}
          onChange={(issueKey) => narrow({ issueKey: isIssueKey(issueKey) ? issueKey : undefined }, { issueKey })}
        />
        <SelectField
          label="Time"
          choices={periods.map((label) => ({ value: label, label }))}
          value={typed.period}
          onChange={choosePeriod}
        />
      </Columns>
      {typed.period === CHOSEN_DAYS && (
        <Columns>
          <DateField
            label="First day"
            value={typed.from}
            onChange={(from) => narrow({ since: from ? edgeOfDay(from, 'start') : undefined }, { from })}
          />
          <DateField
            label="Last day"
            value={typed.to}
            onChange={(to) => narrow({ until: to ? edgeOfDay(to, 'end') : undefined }, { to })}
          />
        </Columns>
      )}
      {filter.status === 'filtered' && (
        <Subtle>
          Only what was withheld, or needed an answer from Jira, is listed here. For any other event, look its issue up
          under “Why was nothing sent?”.
        </Subtle>
      )}
      <RunningReplays refreshes={refreshes} />
      <DeliveryList filter={filter} refreshes={refreshes} />
    </Section>
  );
}
