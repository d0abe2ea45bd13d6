import React, { type ReactNode, useRef } from 'react';
import type { OperationName, Rule } from '../../features/inbound/types';
import { DraftDialog, useDraft } from '../../ui/draft';
import { CheckField, SelectField, TextField } from '../../ui/fields';
import { admin } from '../admin';
import { Columns, Fold, Section } from '../parts/layout';
import { PairsField, toPairs, toRecord } from '../parts/pairs-field';
import { wordsIn } from '../typed-values';
import type { ShownSource } from './source-dialogs';

export const OPERATION_TITLES: Record<OperationName, string> = {
  create_issue: 'Create an issue',
  comment: 'Comment on an issue',
  transition: 'Transition an issue',
};

interface MappedField {
  name: string;
  label: string;
  example: string;
  /** `rare` ones are folded away. */
  need?: 'required' | 'rare';
}

const ISSUE: MappedField = { name: 'issue', label: 'Issue key', example: 'data.issue', need: 'required' };

const MAPPED: Record<OperationName, MappedField[]> = {
  create_issue: [
    { name: 'summary', label: 'Summary', example: 'data.title', need: 'required' },
    { name: 'description', label: 'Description', example: 'data.text' },
    { name: 'issueType', label: 'Issue type', example: '"Task"' },
    { name: 'project', label: 'Project, if the rule has several', example: 'data.project', need: 'rare' },
    { name: 'priority', label: 'Priority', example: '"High"', need: 'rare' },
    { name: 'labels', label: 'Labels', example: '["alert", data.service]', need: 'rare' },
    { name: 'components', label: 'Components', example: 'data.component', need: 'rare' },
    { name: 'assignee', label: "Assignee's account id", example: 'data.owner', need: 'rare' },
    { name: 'dueDate', label: 'Due date', example: 'data.due', need: 'rare' },
  ],
  comment: [ISSUE, { name: 'body', label: 'Comment', example: 'data.text', need: 'required' }],
  transition: [ISSUE, { name: 'to', label: 'To status', example: '"Done"', need: 'required' }],
};

export function RuleDialog({
  source,
  rule,
  onClose,
}: {
  source: ShownSource;
  rule?: Rule;
  onClose(): void;
}): ReactNode {
  const { identifier } = source;
  const wasDefault = rule !== undefined && source.defaultRuleId === rule.id;
  // Should making it the default fail, saving again must not add the rule a second time.
  const savedId = useRef(rule?.id);
  // Each is a value of its own, named by the path at which the server reports its errors.
  const expressions: Record<`fields.${string}`, string> = Object.fromEntries(
    Object.entries(rule?.fields ?? {}).map(([name, text]) => [`fields.${name}`, text]),
  );
  const settings = {
    name: rule?.name ?? '',
    operation: rule?.operation ?? 'create_issue',
    projects: rule?.projects.join(', ') ?? '',
    eventTypes: rule?.eventTypes.join(', ') ?? '',
    custom: toPairs(rule?.fields).filter(({ name }) => name.startsWith('customfield_')),
    isDefault: wasDefault || source.rules.length === 0,
    needsApproval: rule?.needsApproval ?? false,
    internal: rule?.operation === 'comment' ? rule.internal : true,
    enabled: rule?.enabled ?? true,
  };
  const draft = useDraft<typeof settings & typeof expressions, void>(
    { ...settings, ...expressions },
    async (values) => {
      const { name, operation, needsApproval, enabled, isDefault } = values;
      const mapped = MAPPED[operation].map((field) => [field.name, values[`fields.${field.name}`]]);
      const { id } = await admin('saveRule', {
        ...{ identifier, name, operation, needsApproval, enabled },
        id: savedId.current,
        internal: operation === 'comment' && values.internal,
        fields: {
          ...Object.fromEntries(mapped.filter(([, text]) => text?.trim())),
          ...(operation === 'create_issue' ? toRecord(values.custom, 'custom') : {}),
        },
        projects: wordsIn(values.projects),
        eventTypes: wordsIn(values.eventTypes),
      });
      savedId.current = id;
      if (isDefault !== wasDefault) await admin('updateSource', { identifier, defaultRuleId: isDefault ? id : null });
      onClose();
    },
  );
  const { field, values } = draft;
  const inputs = MAPPED[values.operation].map(({ name, label, example, need }) => {
    const { value = '', onChange, error } = field(`fields.${name}`);
    const input = (
      <TextField
        key={name}
        label={label}
        isMonospaced
        isRequired={need === 'required'}
        placeholder={example}
        value={value}
        onChange={onChange}
        error={error}
      />
    );
    return { isRare: need === 'rare', isSet: value !== '', error, input };
  });
  const custom = field('custom');
  const rare = inputs.filter(({ isRare }) => isRare);
  return (
    <DraftDialog draft={draft} title={rule ? 'Edit the rule' : 'Add a rule'} submitLabel="Save" onClose={onClose}>
      <Columns>
        <TextField label="Name" isRequired {...field('name')} />
        <SelectField
          label="What it does"
          choices={Object.entries(OPERATION_TITLES).map(([value, label]) => ({ value: value as OperationName, label }))}
          {...field('operation')}
        />
      </Columns>
      <Columns>
        <TextField
          label="Projects"
          isRequired
          placeholder="OPS"
          help="It can change no others."
          {...field('projects')}
        />
        <TextField
          label="Event types"
          placeholder="alert.fired, build.*"
          help="As the sender names them."
          {...field('eventTypes')}
        />
      </Columns>
      <Section
        isMinor
        title="Fields"
        about={
          'Each is a JSONata expression over the request: data.title takes a value from it, and "Done" in quotes is fixed text.'
        }
      >
        {inputs.filter(({ isRare }) => !isRare).map(({ input }) => input)}
        {rare.length > 0 && (
          <Fold
            title="More fields"
            startsOpen={values.custom.length > 0 || rare.some(({ isSet }) => isSet)}
            isHeldOpen={[...rare, custom].some(({ error }) => error)}
          >
            {rare.map(({ input }) => input)}
            <PairsField
              title="Custom fields"
              help="By id, such as customfield_10020."
              nameLabel="Field id"
              valueLabel="Expression"
              addLabel="Add custom field"
              {...custom}
            />
          </Fold>
        )}
      </Section>
      {values.operation === 'comment' && (
        <CheckField
          label="Keep the comment internal"
          help="In a service project, the customer sees and is mailed any comment that is not internal."
          {...field('internal')}
        />
      )}
      <CheckField label="Use it when no rule is for the event type" {...field('isDefault')} />
      <CheckField label="Wait for an admin to approve each action" {...field('needsApproval')} />
      <CheckField label="The rule is on" {...field('enabled')} />
    </DraftDialog>
  );
}
