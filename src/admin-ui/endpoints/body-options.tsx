import React, { type ReactNode } from 'react';
import { type Choice, SelectField } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';
import { Columns } from '../parts/layout';
import { ExpressionField } from '../transforms/expression-field';
import type { BodyChoice, EndpointDraft, Values } from './endpoint-values';
import { OptionGroup } from './option-group';
import type { WarningAt } from './trial';

const FORMATS: Choice<Values['format']>[] = [
  { value: 'standard', label: 'Standard' },
  { value: 'jira', label: "Like Jira's own webhooks" },
];

const BODY_TYPES: Choice<Values['bodyType']>[] = [
  { value: 'json', label: 'JSON' },
  { value: 'form', label: 'A form' },
  { value: 'text', label: 'Plain text or XML' },
];

export function BodyOptions({
  draft: { field, values },
  warningAt,
}: {
  draft: EndpointDraft;
  warningAt: WarningAt;
}): ReactNode {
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
  };
  const settings = [
    choices.find(({ value }) => value === values.body)?.label ?? '',
    values.format === 'jira' && "Jira's format",
    values.bodyType !== 'json' && (BODY_TYPES.find(({ value }) => value === values.bodyType)?.label ?? ''),
  ];
  return (
    <OptionGroup title="Body and transform" settings={settings} otherwise="" fields={fields}>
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
      {values.body === 'own' && <ExpressionField warning={warningAt('transform')} {...fields.transform} />}
    </OptionGroup>
  );
}
