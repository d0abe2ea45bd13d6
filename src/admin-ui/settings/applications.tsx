import { Button, EmptyState } from '@forge/react';
import React, { type ReactNode, useState } from 'react';
import { DraftDialog, useDraft } from '../../ui/draft';
import { TextField } from '../../ui/fields';
import { PagedTable, usePaged } from '../../ui/table';
import { admin, type Result } from '../admin';
import { day } from '../format';
import { JIRA_APPLICATION } from '../jira-application';
import { DeleteButton } from '../parts/delete-button';
import { Section, Subtle, TextButton } from '../parts/layout';
import { textOrNull } from '../typed-values';

type Application = Result<'listApplications'>['rows'][number];

function ApplicationDialog({ application, onClose }: { application?: Application; onClose(): void }): ReactNode {
  const draft = useDraft({ name: application?.name ?? '', uid: application?.uid ?? '' }, async ({ name, uid }) => {
    const input = { name, uid: textOrNull(uid) };
    await (application
      ? admin('updateApplication', { ...input, id: application.id })
      : admin('createApplication', input));
    onClose();
  });
  return (
    <DraftDialog
      draft={draft}
      title={application ? 'Edit the application' : 'Add an application'}
      submitLabel="Save"
      onClose={onClose}
    >
      <TextField label="Name" isRequired {...draft.field('name')} />
      <TextField
        label="Identifier"
        help="A name of your own (uid) that programs can use in place of the id."
        {...draft.field('uid')}
      />
    </DraftDialog>
  );
}

export function Applications(): ReactNode {
  const paging = usePaged((iterator) => admin('listApplications', { iterator }));
  const [editing, edit] = useState<{ application?: Application }>();
  const finish = (): void => {
    edit(undefined);
    paging.reload();
  };
  const add = (
    <Button appearance="primary" onClick={() => edit({})}>
      Add application
    </Button>
  );
  return (
    <Section
      title="Applications"
      about="An application is a group of endpoints. The built-in one gets this site's events; any other gets only the messages that a program posts to it."
      actions={add}
    >
      <PagedTable
        label="Applications"
        paging={paging}
        empty={<EmptyState header="No more applications" />}
        keyOf={({ id }) => id}
        columns={[
          {
            title: 'Name',
            cell: (application) => <TextButton onClick={() => edit({ application })}>{application.name}</TextButton>,
          },
          { title: 'Identifier', cell: ({ uid }) => uid },
          { title: 'Id', cell: ({ id }) => id },
          { title: 'Created', cell: ({ createdAt }) => day(createdAt) },
          {
            title: 'Actions',
            width: 10,
            cell: ({ id, name }) =>
              id === JIRA_APPLICATION ? (
                <Subtle>Built in</Subtle>
              ) : (
                <DeleteButton
                  noun="application"
                  warning={`${name} and all its endpoints are deleted for good.`}
                  onConfirm={() => admin('deleteApplication', { id }).then(paging.reload)}
                />
              ),
          },
        ]}
      />
      {editing && <ApplicationDialog application={editing.application} onClose={finish} />}
    </Section>
  );
}
