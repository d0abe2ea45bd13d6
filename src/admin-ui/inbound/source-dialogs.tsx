import React, { type ReactNode } from 'react';
import { DraftDialog, useDraft } from '../../ui/draft';
import { SelectField, TextField } from '../../ui/fields';
import { PersonField } from '../../ui/person-field';
import { admin, type Result } from '../admin';
import { ShownOnce } from '../parts/shown-once';
import { numberIn, textOrNull } from '../typed-values';

export type ShownSource = Result<'getSource'>;

const REQUESTER = {
  label: 'Default requester',
  help: 'Named as having asked for the work when a request names no user. Without one, such a request is refused.',
};

/** `onClose` gets the identifier of the source, if one was made. */
export function NewSourceDialog({ onClose }: { onClose(identifier?: string): void }): ReactNode {
  const draft = useDraft(
    { identifier: '', name: '', defaultUserId: '', secret: '' },
    ({ identifier, name, defaultUserId, secret }) =>
      admin('createSource', {
        identifier,
        name: textOrNull(name) ?? undefined,
        defaultUserId: defaultUserId || null,
        secret: textOrNull(secret),
      }),
  );
  const made = draft.submit.result;
  if (made)
    return (
      <ShownOnce
        title="Give these to the sender"
        noun="secret"
        values={{ URL: made.url, Secret: made.secret }}
        onClose={() => onClose(made.identifier)}
      />
    );
  return (
    <DraftDialog draft={draft} title="Add a source" submitLabel="Create" onClose={() => onClose()}>
      <TextField
        label="Identifier"
        isRequired
        placeholder="monitoring"
        help="The last part of its URL. It cannot be changed later."
        {...draft.field('identifier')}
      />
      <TextField label="Name" {...draft.field('name')} />
      <PersonField {...REQUESTER} {...draft.field('defaultUserId')} />
      <TextField
        label="Secret"
        type="password"
        placeholder="Leave it empty to have one made"
        help="Only if the sender issues its own."
        {...draft.field('secret')}
      />
    </DraftDialog>
  );
}

export function EditSourceDialog({ source, onClose }: { source: ShownSource; onClose(): void }): ReactNode {
  const { identifier, name, defaultUserId, defaultRuleId, requestsPerMinute, rules } = source;
  const initial = {
    name,
    defaultUserId: defaultUserId ?? '',
    defaultRuleId: defaultRuleId ?? '',
    requestsPerMinute: String(requestsPerMinute),
  };
  const draft = useDraft(initial, async (values) => {
    await admin('updateSource', {
      ...values,
      identifier,
      defaultUserId: values.defaultUserId || null,
      defaultRuleId: values.defaultRuleId || null,
      requestsPerMinute: numberIn(values.requestsPerMinute, 'requestsPerMinute'),
    });
    onClose();
  });
  const choices = [
    { value: '', label: 'None: skip the request' },
    ...rules.map((rule) => ({ value: rule.id, label: rule.name })),
  ];
  return (
    <DraftDialog draft={draft} title="Edit the source" submitLabel="Save" onClose={onClose}>
      <TextField label="Name" isRequired {...draft.field('name')} />
      <SelectField
        label="Default rule"
        help="Used when no rule is for the request's event type."
        choices={choices}
        {...draft.field('defaultRuleId')}
      />
      <PersonField {...REQUESTER} {...draft.field('defaultUserId')} />
      <TextField label="Most requests a minute" {...draft.field('requestsPerMinute')} />
    </DraftDialog>
  );
}
