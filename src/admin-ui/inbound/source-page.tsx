import { Button, EmptyState, Inline, LoadingButton, Stack, Text, User } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import type { Rule } from '../../features/inbound/types';
import { ConfirmButton, DialogButton } from '../../ui/dialog';
import { Loaded, Problem } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useAction } from '../../ui/use-action';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { DeleteButton } from '../parts/delete-button';
import { Fact, Section, TextButton } from '../parts/layout';
import { RotateDialog } from '../parts/rotate-dialog';
import { ShownOnce } from '../parts/shown-once';
import { Status } from '../parts/status';
import { OPERATION_TITLES, RuleDialog } from './rule-dialog';
import { SENDER_TITLES } from './sender-fields';
import { Refusals, Setup, TestDialog } from './sender-parts';
import { EditSourceDialog, type ShownSource } from './source-dialogs';
import { Warnings } from './warnings';

interface PartProps {
  source: ShownSource;
  reload(): void;
}

function Header({ source, reload, onLeave }: PartProps & { onLeave(): void }): ReactNode {
  const { identifier, name, sender, enabled, defaultUserId, requestsPerMinute } = source;
  const [secret, show] = useState<string>();
  const toggle = useAction(() => admin('updateSource', { identifier, enabled: !enabled }).then(reload));
  const actions = (
    <>
      <DialogButton label="Send a test">{(close) => <TestDialog source={source} onClose={close} />}</DialogButton>
      <DialogButton label="Edit" onClosed={reload}>
        {(close) => <EditSourceDialog source={source} onClose={close} />}
      </DialogButton>
      <LoadingButton isLoading={toggle.isRunning} onClick={toggle.run}>
        {enabled ? 'Turn off' : 'Turn on'}
      </LoadingButton>
      <DialogButton label="Rotate secret">
        {(close) => (
          <RotateDialog
            rotate={(input) =>
              admin('rotateSourceSecret', { identifier, ...input }).then((made) => show(input.key ? undefined : made))
            }
            onClose={close}
          />
        )}
      </DialogButton>
      <ConfirmButton
        label="Delete"
        isDanger
        title="Delete this source?"
        confirmLabel="Delete"
        onConfirm={() => admin('deleteSource', { identifier }).then(onLeave)}
      >
        <Text>Its rules and its secret are deleted for good. Actions that it has already asked for stay.</Text>
      </ConfirmButton>
    </>
  );
  return (
    <Section title={name} actions={actions}>
      <Inline space="space.600" shouldWrap>
        <Fact label="State">
          <Status is={enabled ? 'on' : 'off'} />
        </Fact>
        <Fact label="Sender">{SENDER_TITLES[sender]}</Fact>
        <Fact label="Default requester">{defaultUserId ? <User accountId={defaultUserId} /> : 'None'}</Fact>
        <Fact label="Limit">{`${requestsPerMinute} requests a minute`}</Fact>
      </Inline>
      <Problem error={toggle.error} />
      {secret && (
        <ShownOnce
          title="Give this to the sender"
          noun="secret"
          values={{ Secret: secret }}
          onClose={() => show(undefined)}
        />
      )}
    </Section>
  );
}

function Rules({ source, reload }: PartProps): ReactNode {
  const { identifier, rules, defaultRuleId } = source;
  const [editing, edit] = useState<{ rule?: Rule }>();
  const finish = (): void => {
    edit(undefined);
    reload();
  };
  const appliesTo = ({ id, eventTypes }: Rule): string =>
    [...eventTypes, ...(id === defaultRuleId ? ['anything that no rule is for'] : [])].join(', ') ||
    'requests that name it';
  const add = (
    <Button appearance="primary" onClick={() => edit({})}>
      Add rule
    </Button>
  );
  return (
    <Section isMinor title="Rules" about="A request follows the first rule that is for its event type." actions={add}>
      <Warnings
        lines={[
          ...source.warnings,
          ...rules.flatMap(({ name, warnings }) => warnings.map((line) => `${name}, ${line}`)),
        ]}
      />
      {rules.length === 0 ? (
        <EmptyState header="No rules yet" description="Until it has one, every request from this source is skipped." />
      ) : (
        <Table
          label="Rules"
          rows={rules}
          keyOf={({ id }) => id}
          columns={[
            { title: 'Rule', cell: (rule) => <TextButton onClick={() => edit({ rule })}>{rule.name}</TextButton> },
            { title: 'For', cell: appliesTo },
            {
              title: 'Does',
              cell: ({ operation, projects, internal }) =>
                `${OPERATION_TITLES[operation]} in ${projects.join(', ')}${internal ? ', internally' : ''}`,
            },
            {
              title: 'State',
              cell: ({ enabled, needsApproval }) => (
                <Status is={enabled ? (needsApproval ? 'needs approval' : 'on') : 'off'} />
              ),
            },
            {
              title: 'Actions',
              width: 10,
              cell: ({ id, name }) => (
                <DeleteButton
                  noun="rule"
                  warning={`${name} is deleted for good.`}
                  onConfirm={() => admin('deleteRule', { identifier, id }).then(reload)}
                />
              ),
            },
          ]}
        />
      )}
      {editing && <RuleDialog source={source} rule={editing.rule} onClose={finish} />}
    </Section>
  );
}

export function SourcePage({ identifier, onLeave }: { identifier: string; onLeave(): void }): ReactNode {
  const state = useLoaded(() => admin('getSource', { identifier }), identifier);
  return (
    <Stack space="space.100">
      <Inline>
        <TextButton onClick={onLeave}>‹ All sources</TextButton>
      </Inline>
      <Loaded state={state}>
        {(source) => (
          <Stack space="space.400">
            <Header source={source} reload={state.reload} onLeave={onLeave} />
            <Rules source={source} reload={state.reload} />
            <Setup source={source} />
            <Refusals source={source} reload={state.reload} />
          </Stack>
        )}
      </Loaded>
    </Stack>
  );
}
