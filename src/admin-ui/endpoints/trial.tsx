import { Box, Inline, SectionMessage, Stack, Text, xcss } from '@forge/react';
import React, { type ReactNode, useRef } from 'react';
import { asCallError } from '../../ui/call';
import { Loaded } from '../../ui/loaded';
import { type Loading, useLoaded } from '../../ui/use-loaded';
import { admin, type Input, type Result } from '../admin';
import { counted } from '../format';
import { Fold, Subtle } from '../parts/layout';
import { Status } from '../parts/status';

type Tried = Result<'tryEndpoint'>;
/** It has no events while a setting is refused. */
export type Trial = Pick<Tried, 'warnings'> & Partial<Tried>;

/** A setting that could not be saved is a warning to show, and not a failure to load. */
export function useTrial(settings: Input<'tryEndpoint'>, round = 0): Loading<Trial> {
  const load = (): Promise<Trial> =>
    admin('tryEndpoint', settings).catch((error: unknown) => {
      const { problems } = asCallError(error);
      if (problems.length === 0) throw error;
      return { warnings: problems };
    });
  const state = useLoaded(load, [settings, round]);
  // The last result stays until the next one comes, so that the fields below it do not jump while the admin types.
  const last = useRef<Trial>();
  if (state.value || state.error) last.current = state.value;
  return { ...state, value: last.current };
}

/** What the trial says of one option, to show beside its field. */
export type WarningAt = (option: string) => string | undefined;

export function warningsIn(trial: Trial | undefined): WarningAt {
  return (option) =>
    trial?.warnings.flatMap(({ path, message }) => (path[1] === option ? message : [])).join(' ') || undefined;
}

function Warnings({ warnings }: Pick<Trial, 'warnings'>): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <SectionMessage appearance="warning" title="Some settings may not work as they are">
      <Stack space="space.050">
        {[...new Set(warnings.map(({ message }) => message))].map((message) => (
          <Text key={message}>{message}</Text>
        ))}
      </Stack>
    </SectionMessage>
  );
}

const statusBox = xcss({ width: '80px' });
const nameBox = xcss({ width: '260px' });
const causeBox = xcss({ width: '240px', flexGrow: 1 });

function TriedEvents({ events }: Pick<Tried, 'events'>): ReactNode {
  if (events.length === 0) return <Subtle>There are no events yet to try the filters on.</Subtle>;
  const sent = events.filter(({ cause }) => cause === null).length;
  const nearest = events.find(({ cause }) => !cause?.startsWith('Events:')) ?? events[0];
  return (
    <>
      {sent === 0 && (
        <SectionMessage appearance="warning" title="No recent event would have been sent">
          <Text>{`Check the settings, unless such events are rare. ${nearest?.issueKey ?? 'One'} was left out by this: ${nearest?.cause}`}</Text>
        </SectionMessage>
      )}
      <Fold title={`Would have sent ${sent} of the last ${counted(events.length, 'event')}`}>
        <Stack space="space.100">
          {events.map(({ id, name, issueKey, cause }) => (
            <Inline key={id} space="space.100" shouldWrap>
              <Box xcss={statusBox}>
                <Status is={cause ? 'not sent' : 'passed'} />
              </Box>
              <Box xcss={nameBox}>
                <Text>{issueKey ? `${issueKey}: ${name}` : name}</Text>
              </Box>
              <Box xcss={causeBox}>{cause && <Text color="color.text.subtle">{cause}</Text>}</Box>
            </Inline>
          ))}
        </Stack>
      </Fold>
    </>
  );
}

/** What the settings would have made of the newest events. */
export function TrialResult({ trial }: { trial: Loading<Trial> }): ReactNode {
  if (!trial.value && !trial.error) return <Subtle>Trying the filters on recent events…</Subtle>;
  return (
    <Stack space="space.100" testId="trial">
      <Loaded state={trial} errorTitle="The filters could not be tried">
        {({ warnings, events, costs = [] }) => (
          <>
            <Warnings warnings={warnings} />
            {events && <TriedEvents events={events} />}
            {costs.map((note) => (
              <Subtle key={note}>{note}</Subtle>
            ))}
          </>
        )}
      </Loaded>
    </Stack>
  );
}
