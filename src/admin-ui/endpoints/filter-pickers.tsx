import React, { type ReactNode, useRef, useState } from 'react';
import { type Binding, type ChoiceGroup, type Labelled, MultiSelectField } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Result } from '../admin';
import { useSettled } from '../parts/use-settled';
import { type Choices, projectChoices, useProjectsNamed } from './jira-choices';

type PickerProps = Labelled & Binding<string[]> & { placeholder: string };

/** Each family, such as all issue events, comes before its members. */
export function eventGroups(types: Result<'listEventTypes'>): ChoiceGroup[] {
  return [...new Set(types.map(({ group }) => group))].map((label) => {
    const members = types.filter(({ group }) => group === label);
    const family = members.length > 1 && members[0]?.family;
    return {
      label,
      options: [...(family ? [family] : []), ...members].map(({ type, name }) => ({ value: type, label: name })),
    };
  });
}

export function JiraPicker({
  from: { choices, isLoading, problem },
  ...field
}: PickerProps & { from: Choices }): ReactNode {
  return <MultiSelectField {...field} choices={choices} isLoading={isLoading} error={field.error ?? problem} />;
}

/** A site can have thousands, so Jira is searched as the admin types. */
export function ProjectPicker(field: PickerProps): ReactNode {
  const [text, setText] = useState('');
  const [initial] = useState(field.value);
  const asked = useSettled({ text });
  const found = useLoaded(() => admin('searchProjects', asked), asked);
  const seen = useRef(new Map<string, Result<'getProjects'>[number]>()).current;
  for (const project of [...useProjectsNamed(initial), ...(found.value ?? [])]) seen.set(project.id, project);
  return (
    <MultiSelectField
      {...field}
      choices={projectChoices([...seen.values()], field.value)}
      isLoading={!found.error && (!found.value || asked.text !== text)}
      onSearch={setText}
      error={field.error ?? found.error?.message}
    />
  );
}
