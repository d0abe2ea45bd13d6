import { Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { megabytes, millis, when } from '../format';
import { ActionButton } from '../parts/action-button';
import { Card, Fold, Listing, Section, Subtle } from '../parts/layout';

type Statement = Result<'checkSql'>['slowest'];

function Finding({ title, found }: { title: string; found: Statement }): ReactNode {
  if (!found) return null;
  return (
    <Stack space="space.050">
      <Text weight="medium">{`${title}: ${millis(found.durationMs)}${found.memoryBytes === null ? '' : `, ${megabytes(found.memoryBytes)}`}`}</Text>
      <Listing text={found.statement} language="text" />
      {found.plan && (
        <Fold title="Plan">
          <Listing text={found.plan} language="text" />
        </Fold>
      )}
    </Stack>
  );
}

export function SqlFindings(): ReactNode {
  const checks = useLoaded(() => admin('getSqlChecks', {}));
  return (
    <Section title="SQL health" about="The heaviest statements that Hookline has sent to its database.">
      <Loaded state={checks}>
        {({ latest, findings }) => (
          <>
            <Inline spread="space-between" alignBlock="center">
              <Text>
                {latest
                  ? `Checked each hour, last at ${when(Date.parse(latest.checkedAt))}.`
                  : 'It is checked each hour, and has not been yet.'}
              </Text>
              <ActionButton label="Check now" act={() => admin('checkSql', {}).then(checks.reload)} />
            </Inline>
            {latest?.note && <Subtle>{latest.note}</Subtle>}
            {latest && findings.length === 0 && (
              <Text>No statement has been over the thresholds that are set under General.</Text>
            )}
            {findings.map(({ checkedAt, slowest, mostMemory }) => (
              <Card key={checkedAt}>
                <Stack space="space.100">
                  <Subtle>{when(Date.parse(checkedAt))}</Subtle>
                  <Finding title="Slowest" found={slowest} />
                  <Finding title="Most memory" found={mostMemory} />
                </Stack>
              </Card>
            ))}
          </>
        )}
      </Loaded>
    </Section>
  );
}
