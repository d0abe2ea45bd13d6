import { Inline, Stack, Text } from '@forge/react';
import React, { type ReactNode } from 'react';
import { Loaded } from '../../ui/loaded';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { counted } from '../format';
import { ActionButton } from '../parts/action-button';
import { Card, Section } from '../parts/layout';
import { Status } from '../parts/status';

export function CascadeProgress(): ReactNode {
  const state = useLoaded(
    () => admin('getCascadeIndex', {}),
    null,
    ({ status }) => status === 'running',
  );
  const again = (
    <ActionButton label="Read Jira again" act={() => admin('rebuildCascadeIndex', {}).then(state.reload)} />
  );
  return (
    <Card>
      <Section
        isMinor
        title="Cascading deletions"
        about="To report what goes with a deleted project or issue, Hookline keeps an index of their contents."
        actions={again}
      >
        <Loaded state={state}>
          {({ status, projects, indexed, problem, deletions }) => (
            <Stack space="space.100">
              <Inline space="space.100" alignBlock="center">
                <Status is={status} />
                <Text>{`${projects.done} of ${counted(projects.total, 'project')} read, ${counted(indexed, 'item')} indexed.`}</Text>
              </Inline>
              {(problem ?? deletions.problem) && <Text color="color.text.warning">{problem ?? deletions.problem}</Text>}
            </Stack>
          )}
        </Loaded>
      </Section>
    </Card>
  );
}
