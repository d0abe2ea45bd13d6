import { Button, EmptyState, Stack, Text } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { Copyable } from '../../ui/copyable';
import { DraftDialog, useDraft } from '../../ui/draft';
import { CheckField, DateField, TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { day, edgeOfDay } from '../format';
import { DeleteButton } from '../parts/delete-button';
import { Columns, Fact, Section, Subtle } from '../parts/layout';
import { ApplicationPicker, EndpointPicker } from '../parts/pickers';
import { ShownOnce } from '../parts/shown-once';
import { Status } from '../parts/status';

const USUAL_LIFE_MS = 90 * 86_400_000;
const SCOPE_WORDS: Record<string, string> = { 'webhooks:read': 'Read', 'webhooks:write': 'Write' };

function NewKeyDialog({ onClose }: { onClose(): void }): ReactNode {
  const lastDay = new Date(Date.now() + USUAL_LIFE_MS).toISOString().slice(0, 10);
  const draft = useDraft({ name: '', reads: true, writes: false, lastDay, appId: '', endpointId: '' }, (values) =>
    admin('createApiKey', {
      name: values.name,
      scopes: [
        ...(values.reads ? (['webhooks:read'] as const) : []),
        ...(values.writes ? (['webhooks:write'] as const) : []),
      ],
      expiresAt: values.lastDay ? new Date(edgeOfDay(values.lastDay, 'end')).toISOString() : null,
      appId: values.appId || null,
      endpointId: values.endpointId || null,
    }),
  );
  const { field, values, submit } = draft;
  if (submit.result)
    return (
      <ShownOnce
        title="Your new API key"
        noun="key"
        values={{ Key: submit.result.key, 'API URL': submit.result.apiUrl }}
        onClose={onClose}
      />
    );
  return (
    <DraftDialog draft={draft} title="Create an API key" submitLabel="Create" onClose={onClose}>
      <TextField
        label="Name"
        isRequired
        help="Say what will use it. The audit log shows this name."
        {...field('name')}
      />
      <CheckField label="Read endpoints, messages and attempts (webhooks:read)" {...field('reads')} />
      <CheckField label="Change, send, replay and see secrets (webhooks:write)" {...field('writes', 'scopes')} />
      <Columns>
        <ApplicationPicker
          anyLabel="All applications"
          {...field('appId')}
          onChange={(appId) => draft.set({ appId, endpointId: '' })}
        />
        {values.appId && (
          <EndpointPicker
            anyLabel="All its endpoints"
            appId={values.appId}
            help="A key for one endpoint can only inspect and replay its deliveries."
            {...field('endpointId')}
          />
        )}
      </Columns>
      <DateField label="Last day" help="Clear it for a key that does not expire." {...field('lastDay', 'expiresAt')} />
    </DraftDialog>
  );
}

function expiryOf({ expiresAt }: Result<'listApiKeys'>['keys'][number]): ReactNode {
  if (expiresAt === null) return 'Never';
  return expiresAt < Date.now() ? <Status is="expired" /> : day(expiresAt);
}

export function ApiKeys(): ReactNode {
  const state = useLoaded(() => admin('listApiKeys', {}));
  const [isAdding, setAdding] = useState(false);
  const finish = (): void => {
    setAdding(false);
    state.reload();
  };
  const add = (
    <Button appearance="primary" onClick={() => setAdding(true)}>
      Create API key
    </Button>
  );
  return (
    <Section title="API keys" about="A program needs one to use Hookline's REST API." actions={add}>
      <Loaded state={state}>
        {({ keys, apiUrl }) => (
          <>
            <Fact label="API URL">
              <Copyable text={apiUrl} copyLabel="Copy API URL" />
            </Fact>
            {keys.length === 0 ? (
              <EmptyState header="No API keys" />
            ) : (
              <Table
                label="API keys"
                rows={keys}
                rowsPerPage={25}
                keyOf={({ id }) => id}
                columns={[
                  {
                    title: 'Name',
                    cell: ({ name, hint }) => (
                      <Stack>
                        <Text>{name}</Text>
                        <Subtle>{`Ends in ${hint}`}</Subtle>
                      </Stack>
                    ),
                  },
                  { title: 'May', cell: ({ scopes }) => scopes.map((scope) => SCOPE_WORDS[scope] ?? scope).join(', ') },
                  { title: 'Limited to', cell: ({ limitedTo }) => limitedTo ?? '–' },
                  { title: 'Created', cell: ({ createdAt }) => day(createdAt) },
                  { title: 'Expires', cell: expiryOf },
                  {
                    title: 'Actions',
                    width: 10,
                    cell: ({ id, name }) => (
                      <DeleteButton
                        noun="key"
                        verb="Revoke"
                        warning={`Whatever uses ${name} stops working at once.`}
                        onConfirm={() => admin('revokeApiKey', { id }).then(state.reload)}
                      />
                    ),
                  },
                ]}
              />
            )}
          </>
        )}
      </Loaded>
      {isAdding && <NewKeyDialog onClose={finish} />}
    </Section>
  );
}
