import { Button, EmptyState } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { DraftForm, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { Loaded } from '../../ui/loaded';
import { Table } from '../../ui/table';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { when } from '../format';
import { DeleteButton } from '../parts/delete-button';
import { Columns, Section, TextButton } from '../parts/layout';
import { ExpressionField } from './expression-field';
import { Preview } from './preview';

type Transform = Result<'listTransforms'>[number];

function TransformForm({ transform, onDone }: { transform?: Transform; onDone(): void }): ReactNode {
  const { name = '', description = '', expression = '' } = transform ?? {};
  const draft = useDraft({ name, description, expression }, (values) =>
    admin(transform ? 'updateTransform' : 'createTransform', values).then(onDone),
  );
  return (
    <Section
      title={transform ? `Edit ${name}` : 'Add a shared transform'}
      about={transform && 'A change applies to every endpoint that uses it.'}
    >
      <DraftForm draft={draft} submitLabel="Save" onCancel={onDone}>
        <Columns>
          {!transform && (
            <TextField
              label="Name"
              isRequired
              placeholder="chat-message"
              help="It cannot be changed later."
              {...draft.field('name')}
            />
          )}
          <TextField label="Description" {...draft.field('description')} />
        </Columns>
        <ExpressionField {...draft.field('expression')} />
        <Preview warns options={{ transform: draft.values.expression }} />
      </DraftForm>
    </Section>
  );
}

export function SharedTransforms(): ReactNode {
  const transforms = useLoaded(() => admin('listTransforms', {}));
  const [editing, edit] = useState<{ transform?: Transform }>();
  const finish = (): void => {
    edit(undefined);
    transforms.reload();
  };
  if (editing) return <TransformForm transform={editing.transform} onDone={finish} />;
  const add = (
    <Button appearance="primary" onClick={() => edit({})}>
      Add transform
    </Button>
  );
  return (
    <Section
      title="Shared transforms"
      about="A transform reshapes an event into the body that a receiver expects. Write one here to use it on many endpoints."
      actions={add}
    >
      <Loaded
        state={transforms}
        empty={
          <EmptyState
            header="No shared transforms yet"
            description="For Slack, Teams, Discord or Google Chat you need none: choose the service on the endpoint, under “Where to?”."
          />
        }
      >
        {(rows) => (
          <Table
            label="Shared transforms"
            rows={rows}
            rowsPerPage={25}
            keyOf={({ name }) => name}
            columns={[
              {
                title: 'Name',
                cell: (transform) => <TextButton onClick={() => edit({ transform })}>{transform.name}</TextButton>,
              },
              { title: 'Description', cell: (row) => row.description },
              { title: 'Changed', cell: (row) => when(row.updatedAt) },
              {
                title: 'Actions',
                width: 10,
                cell: ({ name }) => (
                  <DeleteButton
                    noun="transform"
                    warning={`${name} is deleted for good. This is refused while an endpoint uses it.`}
                    onConfirm={() => admin('deleteTransform', { name }).then(transforms.reload)}
                  />
                ),
              },
            ]}
          />
        )}
      </Loaded>
    </Section>
  );
}
