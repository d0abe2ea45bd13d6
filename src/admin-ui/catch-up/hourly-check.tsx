import { LoadingButton, SectionMessage, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded, Problem } from '../../ui/loaded';
import { useAction } from '../../ui/use-action';
import { type Loading, useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { Card, Section, Subtle } from '../parts/layout';
import { Findings, summaryOf, whyBehind } from './findings';

const JIRA_POINTS_AN_HOUR = 65_000;

interface Props {
  /** How many checks on request are running. One that ends may have cleared what was set aside. */
  running?: number;
  onChecking?(): void;
}

export function HourlyCheck({ running = 0, onChecking }: Props): ReactNode {
  return <HourlyCheckCard state={useLoaded(() => admin('getCatchUp', {}), running)} onChecking={onChecking} />;
}

interface CardProps extends Pick<Props, 'onChecking'> {
  state: Loading<Result<'getCatchUp'>>;
  isBrief?: boolean;
}

/** While it is off, this offers it, with its cost. */
export function HourlyCheckCard({ state, isBrief = false, onChecking }: CardProps): ReactNode {
  const isOn = state.value?.enabled ?? false;
  const toggle = useAction(() => admin('switchCatchUp', { enabled: !isOn }).then(state.reload));
  const button = state.value && !(isBrief && isOn) && (
    <LoadingButton isLoading={toggle.isRunning} onClick={toggle.run}>
      {isOn ? 'Turn off catching up' : 'Turn on catching up'}
    </LoadingButton>
  );
  return (
    <Card>
      <Section
        isMinor
        title="Catching up"
        about="Jira sometimes fails to report a change. Hookline can compare Jira with its log each hour, and send the new issues, changes and comments that it missed."
        actions={button}
      >
        <Problem error={toggle.error} />
        <Loaded state={state}>
          {(status) =>
            status.enabled ? (
              <>
                {status.checkedUntil === null && !status.isBehind && (
                  <Subtle>It is on, and checks once an hour.</Subtle>
                )}
                {status.isBehind && !isBrief && (
                  <SectionMessage appearance="warning" title="Catching up is behind">
                    <Text>{whyBehind(status)}</Text>
                  </SectionMessage>
                )}
                {isBrief ? (
                  <Text>{summaryOf(status)}</Text>
                ) : (
                  <Findings
                    of={status.isBehind ? { ...status, error: null } : status}
                    onChecking={onChecking ?? state.reload}
                  />
                )}
              </>
            ) : (
              <Subtle>
                {`It is off. It costs one request to Jira in a quiet hour, and about one more for every 100 issues that changed. It uses at most ${Math.round((100 * status.pointsAnHour) / JIRA_POINTS_AN_HOUR)}% of what Jira lets Hookline ask in an hour.`}
              </Subtle>
            )
          }
        </Loaded>
      </Section>
    </Card>
  );
}
