import React, { type ReactNode } from 'react';
import { type Choice, SelectField, TextField } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { Columns } from '../parts/layout';
import { ExpressionField } from '../transforms/expression-field';
import { Preview } from '../transforms/preview';
import { type BodyChoice, bodyOptions, type EndpointDraft, type Values } from './endpoint-values';
import { OptionGroup } from './option-group';

const FORMATS: Choice<Values['format']>[] = [
  { value: 'standard', label: 'Standard' },
  { value: 'jira', label: "Like Jira's own webhooks" },
];

const BODY_TYPES: Choice<Values['bodyType']>[] = [
  { value: 'json', label: 'JSON' },
  { value: 'form', label: 'A form' },
  { value: 'text', label: 'Plain text or XML' },
];

export function BodyOptions({ draft: { field, values } }: { draft: EndpointDraft }): ReactNode {
  const lists = useLoaded(() => Promise.all([admin('listPresets', {}), admin('listTransforms', {})]));
  const [presets = [], shared = []] = lists.value ?? [];
  const choices: Choice<BodyChoice>[] = [
    { value: 'event', label: 'The whole event' },
    ...presets.map(({ name, title }) => ({ value: `preset:${name}` as const, label: title })),
    ...shared.map(({ name }) => ({ value: `shared:${name}` as const, label: `Shared transform: ${name}` })),
    { value: 'own', label: 'My own transform' },
  ];
  const fields = {
    body: field('body', values.body.startsWith('preset:') ? 'options.preset' : 'options.namedTransform'),
    format: field('format', 'options.format'),
    bodyType: field('bodyType', 'options.bodyType'),
    transform: field('transform', 'options.transform'),
    more: field('fields', 'options.fields'),
  };
  const settings = [
    choices.find(({ value }) => value === values.body)?.label ?? '',
    values.format === 'jira' && "Jira's format",
    values.bodyType !== 'json' && (BODY_TYPES.find(({ value }) => value === values.bodyType)?.label ?? ''),
    values.fields && 'More fields',
  ];
  return (
    <OptionGroup title="What is sent" settings={settings} otherwise="" fields={fields}>
      <Columns>
        <SelectField
          label="Body"
          choices={choices}
          help={presets.find(({ name }) => values.body === `preset:${name}`)?.description}
          {...fields.body}
          error={fields.body.error ?? lists.error?.message}
        />
        <SelectField label="Format" choices={FORMATS} {...fields.format} />
        <SelectField label="Sent as" choices={BODY_TYPES} {...fields.bodyType} />
      </Columns>
      <TextField
        label="More issue fields"
        placeholder="priority, labels, customfield_10020"
        help="Jira's events hold only a few fields. These are fetched when an event is sent, so the preview lacks them."
        {...fields.more}
      />
      {values.body === 'own' && <ExpressionField {...fields.transform} />}
      <Preview key={values.appId} appId={values.appId} options={bodyOptions(values)} url={values.url} />
    </OptionGroup>
  );
}
