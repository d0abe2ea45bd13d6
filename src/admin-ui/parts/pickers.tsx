import React, { type ReactNode } from 'react';
import { type Binding, SelectField } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin } from '../admin';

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
