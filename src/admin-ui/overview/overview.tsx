import { Button, ButtonGroup, Heading, Pressable, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Loaded, Problem } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { HourlyCheckCard } from '../catch-up/hourly-check';
import { EndpointLink, NoEndpoints } from '../endpoints/endpoint-list';
import { millis, when } from '../format';
import { useGo } from '../navigation';
import { Card, Columns, Section, Subtle, TextButton } from '../parts/layout';
import { Status } from '../parts/status';
import { AttemptChart } from './attempt-chart';
import { Attention } from './attention';
import { SystemHealth } from './system-health';

type Figures = Result<'getOverview'>;
type Row = Figures['endpoints'][number];

const PERIODS = { '24 hours': 24, '7 days': 7 * 24, '30 days': 30 * 24 };
const WORST_FIRST: Row['condition'][] = ['disabled', 'failing', 'paused', 'untested', 'healthy'];

export function Overview(): ReactNode {
  const [hours, setHours] = useState(24);
  const overview = useLoaded(
    () => admin('getOverview', { hours }),
    hours,
    ({ countedUntil }) => countedUntil !== null,
  );
  const status = useLoaded(() => admin('getSiteStatus', {}));
  const refresh = (): void => {
    overview.reload();
    status.reload();
  };
  const attention = overview.value && (
    <Attention endpoints={overview.value.endpoints} status={status.value} onChange={refresh} />
  );
  const catchUp = status.value && (
    <HourlyCheckCard isBrief state={{ ...status, value: status.value.catchUp, error: undefined }} />
  );
  if (overview.value?.endpoints.length === 0)
    return (
      <>
        {attention}
        <NoEndpoints />
        {catchUp}
        <Problem error={status.error} />
      </>
    );
  const actions = (
    <>
      <ButtonGroup label="Period">
        {Object.entries(PERIODS).map(([label, length]) => (
          <Button key={label} isSelected={length === hours} onClick={() => setHours(length)}>
            {label}
          </Button>
        ))}
      </ButtonGroup>
      <Button appearance="subtle" onClick={refresh}>
        Refresh
      </Button>
    </>
  );
  return (
    <Section title="Overview" actions={actions}>
      {attention}
      <Loaded state={overview}>
        {(figures) => (
          <Stack space="space.300">
            {figures.countedUntil !== null && (
              <SectionMessage>
                <Text>Still counting. The figures so far go up to {when(figures.countedUntil)}.</Text>
              </SectionMessage>
            )}
            <Totals figures={figures} />
            <Card>
              <AttemptChart overview={figures} />
            </Card>
            <EndpointFigures figures={figures} />
            {catchUp}
            <SystemHealth status={status} />
          </Stack>
        )}
      </Loaded>
    </Section>
  );
}

const tile = xcss({
  width: '100%',
  textAlign: 'left',
  borderColor: 'color.border',
  borderStyle: 'solid',
  borderWidth: 'border.width',
  borderRadius: 'radius.large',
  ':hover': { backgroundColor: 'color.background.neutral.subtle.hovered' },
});

function Totals({
  figures: { delivered, failed, waiting, mostCounted, since, endpoints },
}: {
  figures: Figures;
}): ReactNode {
  const go = useGo();
  const capped = (count: number): string => `${count.toLocaleString()}${count >= mostCounted ? '+' : ''}`;
  const retrying = endpoints.reduce((sum, { undelivered }) => sum + (undelivered?.retrying ?? 0), 0);
  const isTrouble = { Delivered: false, Failed: failed > 0, Waiting: retrying > 0 };
  const tiles = [
    {
      label: 'Delivered',
      figure: delivered.toLocaleString(),
      note: 'The receiver accepted them',
      filter: { status: 'delivered', since },
    },
    {
      label: 'Failed',
      figure: capped(failed),
      note: 'Given up on, and ready to replay',
      filter: { status: 'failed', since },
    },
    {
      label: 'Waiting',
      figure: capped(waiting),
      note: retrying ? `${retrying.toLocaleString()} failed and will be tried again` : 'To be sent',
      filter: { status: 'waiting' },
    },
  ] as const;
  return (
    <Columns>
      {tiles.map(({ label, figure, note, filter }) => (
        <Pressable
          key={label}
          backgroundColor="color.background.neutral.subtle"
          padding="space.200"
          xcss={tile}
          onClick={() => go({ tab: 'deliveries', filter })}
        >
          <Stack space="space.050">
            <Text weight="medium" color={isTrouble[label] ? 'color.text.danger' : 'color.text'}>
              {label}
            </Text>
            <Heading as="div" size="xlarge">
              {figure}
            </Heading>
            <Subtle>{note}</Subtle>
          </Stack>
        </Pressable>
      ))}
    </Columns>
  );
}

/** Rounded down, so that 100% means no failure. */
function successRate({ tally }: Row): string {
  const attempts = tally ? tally.succeeded + tally.failed : 0;
  return tally && attempts ? `${Math.floor((1000 * tally.succeeded) / attempts) / 10}%` : '–';
}

function EndpointFigures({ figures }: { figures: Figures }): ReactNode {
  const go = useGo();
  const rank = (row: Row): number => WORST_FIRST.indexOf(row.condition);
  return (
    <Table
      label="Endpoints"
      rows={[...figures.endpoints].sort((a, b) => rank(a) - rank(b))}
      rowsPerPage={10}
      keyOf={({ id }) => id}
      columns={[
        { title: 'Endpoint', cell: (row) => <EndpointLink endpoint={row} /> },
        { title: 'Health', cell: (row) => <Status is={row.condition} /> },
        { title: 'Delivered', cell: ({ tally }) => (tally?.succeeded ?? 0).toLocaleString() },
        { title: 'Failed attempts', cell: ({ tally }) => (tally?.failed ?? 0).toLocaleString() },
        { title: 'Success rate', cell: successRate },
        {
          title: 'Average answer',
          cell: ({ tally }) => (tally?.answered ? millis(tally.answerMs / tally.answered) : '–'),
        },
        { title: 'Slowest', cell: ({ tally }) => (tally?.answered ? millis(tally.slowestMs) : '–') },
        {
          title: 'Log',
          cell: ({ id }) => (
            <TextButton onClick={() => go({ tab: 'deliveries', filter: { endpointId: id } })}>Deliveries</TextButton>
          ),
        },
      ]}
    />
  );
}
