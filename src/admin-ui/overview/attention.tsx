import { Box, Button, Inline, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { admin, type Result } from '../admin';
import { whyBehind } from '../catch-up/findings';
import { DismissFailed, describeUndelivered, SendUndelivered } from '../deliveries/undelivered';
import { counted, when } from '../format';
import { type Place, useGo } from '../navigation';
import { ActionButton } from '../parts/action-button';
import { mailProblem } from '../settings/alert-mail';
import { Unprocessable } from './system-health';

type Row = Result<'getOverview'>['endpoints'][number];

interface Item {
  title: string;
  text?: string;
  buttons: ReactNode;
}

const MOST_ENDPOINTS = 10;
const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z/g;

const words = xcss({ flexGrow: 1, width: '320px' });

function GoButton({ to, children }: { to: Place; children: string }): ReactNode {
  const go = useGo();
  return (
    <Button spacing="compact" onClick={() => go(to)}>
      {children}
    </Button>
  );
}

function EndpointButtons({ row, onChange }: { row: Row; onChange(): void }): ReactNode {
  const { id, condition, undelivered } = row;
  const go = useGo();
  const isBroken = condition === 'failing' || condition === 'disabled';
  const test = async (): Promise<void> =>
    go({ tab: 'endpoints', view: 'show', id, delivery: (await admin('testEndpoint', { id })).deliveryId });
  return (
    <>
      <GoButton to={{ tab: 'endpoints', view: 'show', id }}>See why</GoButton>
      {isBroken && <GoButton to={{ tab: 'endpoints', view: 'edit', id }}>Change its settings</GoButton>}
      {undelivered ? (
        <SendUndelivered endpoint={row} onSent={() => go({ tab: 'endpoints', view: 'show', id })} />
      ) : condition === 'disabled' ? (
        <ActionButton label="Enable" act={() => admin('enableEndpoint', { id }).then(onChange)} />
      ) : (
        <ActionButton label="Test it" act={test} />
      )}
      {undelivered && !isBroken && <DismissFailed id={id} undelivered={undelivered} onDismissed={onChange} />}
    </>
  );
}

function endpointItems(rows: Row[], onChange: () => void): Item[] {
  const isBroken = ({ condition, isDisabledByHookline }: Row): boolean =>
    condition === 'failing' || isDisabledByHookline;
  // An endpoint that an admin turned off is meant to miss its events.
  const troubled = [
    ...rows.filter(isBroken),
    ...rows.filter((row) => !isBroken(row) && row.undelivered && row.condition !== 'disabled'),
  ];
  const items: Item[] = troubled.slice(0, MOST_ENDPOINTS).map((row) => ({
    title: isBroken(row) ? `${row.name} is ${row.condition}` : `${row.name} is missing events`,
    text: [isBroken(row) && row.note, row.undelivered && describeUndelivered(row.undelivered)]
      .filter(Boolean)
      .join(' '),
    buttons: <EndpointButtons key={row.id} row={row} onChange={onChange} />,
  }));
  const more = troubled.length - MOST_ENDPOINTS;
  const buttons = <GoButton to={{ tab: 'endpoints' }}>See the endpoints</GoButton>;
  return more > 0 ? [...items, { title: `And ${counted(more, 'more endpoint')}`, buttons }] : items;
}

function SeeUnprocessable(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button spacing="compact" onClick={() => setOpen(true)}>
        See why
      </Button>
      {isOpen && <Unprocessable onClose={() => setOpen(false)} />}
    </>
  );
}

function buttonFor(warning: string): ReactNode {
  if (/^\d+ events? could not be processed/.test(warning)) return <SeeUnprocessable />;
  if (/^A fault is holding up \d+ deliver/.test(warning))
    return <GoButton to={{ tab: 'deliveries' }}>See the deliveries</GoButton>;
  const [section, label] = /% full/.test(warning)
    ? ['general', 'Keep the log for less time']
    : /statement/i.test(warning)
      ? ['sql-health', 'See the SQL checks']
      : ['self-check', 'Open the self-check'];
  return <GoButton to={{ tab: 'settings', section }}>{label}</GoButton>;
}

function warningItem(warning: string): Item {
  const text = warning.replace(ISO_TIME, (time) => when(Date.parse(time)));
  if (!warning.startsWith("Jira's hourly quota"))
    return { title: 'Hookline itself', text, buttons: buttonFor(warning) };
  const buttons = <GoButton to={{ tab: 'deliveries', filter: { status: 'waiting' } }}>See what waits</GoButton>;
  return { title: 'Work is waiting for Jira', text, buttons };
}

interface AttentionProps {
  endpoints: Row[];
  status: Result<'getSiteStatus'> | undefined;
  onChange(): void;
}

/** What is wrong, each with the way to mend it. */
export function Attention({ endpoints, status, onChange }: AttentionProps): ReactNode {
  const { mail, awaiting, schedules = [], catchUp, health } = status ?? {};
  const { warnings = [], givenUp = 0 } = health ?? {};
  const problem = mail && endpoints.length > 0 && mailProblem(mail);
  const items: Item[] = endpointItems(endpoints, onChange);
  if (awaiting?.rows.length)
    items.push({
      title: `${awaiting.done ? '' : 'More than '}${counted(awaiting.rows.length, 'action waits', 'actions wait')} for approval`,
      buttons: <GoButton to={{ tab: 'inbound', section: 'actions' }}>Approve or reject</GoButton>,
    });
  for (const { name, enabled, lastRun } of schedules)
    if (enabled && (lastRun?.status === 'failed' || lastRun?.status === 'unsent'))
      items.push({
        title: `The schedule ${name} sent nothing`,
        text: lastRun.problem ?? undefined,
        buttons: <GoButton to={{ tab: 'schedules' }}>Open the schedules</GoButton>,
      });
  if (catchUp?.isBehind)
    items.push({
      title: 'Catching up is behind',
      text: whyBehind(catchUp),
      buttons: <GoButton to={{ tab: 'settings', section: 'catching-up' }}>See what is checked</GoButton>,
    });
  if (catchUp?.setAside)
    items.push({
      title: `Catching up could not check ${counted(catchUp.setAside.count, 'issue')}`,
      buttons: <GoButton to={{ tab: 'settings', section: 'catching-up' }}>See which</GoButton>,
    });
  items.push(...[...new Set(warnings)].map(warningItem));
  if (givenUp > 0)
    items.push({
      title: `${counted(givenUp, 'job or event was', 'jobs and events were')} given up`,
      text: 'Hookline tried several times and kept meeting the same fault. Nothing is lost until the log expires.',
      buttons: <ActionButton label="Try again" act={() => admin('retryGivenUp', {}).then(onChange)} />,
    });
  if (problem)
    items.push({
      title: 'Alert mail will not arrive',
      text: problem,
      buttons: <GoButton to={{ tab: 'settings' }}>Choose who is told</GoButton>,
    });
  if (items.length === 0) return null;
  return (
    <SectionMessage appearance="warning" title="This needs attention">
      <Stack space="space.200">
        {items.map(({ title, text, buttons }, index) => (
          <Inline key={index} space="space.200" rowSpace="space.075" alignBlock="center" shouldWrap>
            <Box xcss={words}>
              <Text weight="bold">{title}</Text>
              {text && <Text maxLines={3}>{text}</Text>}
            </Box>
            <Inline space="space.100" shouldWrap>
              {buttons}
            </Inline>
          </Inline>
        ))}
      </Stack>
    </SectionMessage>
  );
}
