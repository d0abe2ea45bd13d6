import { DatePicker } from '@forge/react';
import React, { type ReactNode } from 'react';
import { type Binding, Field, SelectField } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';

export const JIRA_APPLICATION = 'app_jira';
/** The oldest of them. A site with more manages them through the API. */
const LISTED_APPLICATIONS = 250;

interface PickerProps extends Binding<string> {
  /** What the empty value means. */
  anyLabel: string;
  label?: string;
  help?: string;
}

export function EndpointPicker({
  anyLabel,
  label = 'Endpoint',
  appId,
  ...field
}: PickerProps & { appId?: string }): ReactNode {
  const { value: endpoints = [], error } = useLoaded(() => admin('listEndpoints', {}));
  const choices = endpoints
    .filter((endpoint) => !appId || endpoint.appId === appId)
    .map(({ id, name }) => ({ value: id, label: name }));
  return (
    <SelectField
      {...field}
      label={label}
      error={field.error ?? error?.message}
      choices={[{ value: '', label: anyLabel }, ...choices]}
    />
  );
}

export function ApplicationPicker({
  anyLabel,
  label = 'Application',
  ...field
}: Omit<PickerProps, 'anyLabel'> & { anyLabel?: string }): ReactNode {
  const { value: page, error } = useLoaded(() => admin('listApplications', { limit: LISTED_APPLICATIONS }));
  const choices = (page?.rows ?? []).map(({ id, name }) => ({ value: id, label: name }));
  return (
    <SelectField
      {...field}
      label={label}
      error={field.error ?? error?.message}
      choices={anyLabel ? [{ value: '', label: anyLabel }, ...choices] : choices}
    />
  );
}

export function DateField({
  value,
  onChange,
  ...field
}: Binding<string> & { label: string; help?: string }): ReactNode {
  return (
    <Field {...field}>
      {(id) => <DatePicker id={id} value={value} placeholder="Choose a day" onChange={onChange} />}
    </Field>
  );
}
