import Avatar from '@atlaskit/avatar/avatar';
import { HelperMessage } from '@atlaskit/form/helper-message';
import { Label } from '@atlaskit/form/label/default';
import { RequiredAsterisk } from '@atlaskit/form/required-asterisk';
import Select from '@atlaskit/select/default';
import React, { type ReactNode, useId } from 'react';
import { nameOf, useSite } from '../site';
import { type Mappings, mapTo } from './mapping';

interface PickedUser {
  id: string;
  name: string;
}

interface UserPickerProps {
  label: string;
  name: string;
  description?: string;
  placeholder?: string;
  isMulti?: boolean;
  isRequired?: boolean;
  defaultValue?: string | string[];
  onChange?(picked: unknown): void;
}

function User({ accountId, hideDisplayName }: { accountId: string; hideDisplayName?: boolean }): ReactNode {
  const name = nameOf(useSite(), accountId);
  return (
    <span className="user">
      <Avatar size="small" name={hideDisplayName ? name : undefined} />
      {!hideDisplayName && name}
    </span>
  );
}

function UserPicker({ label, description, isRequired, defaultValue, onChange, ...select }: UserPickerProps): ReactNode {
  const inputId = useId();
  const users: PickedUser[] = useSite().users.map(({ accountId, displayName }) => ({
    id: accountId,
    name: displayName,
    type: 'user',
    avatarUrl: '',
    email: '',
  }));
  return (
    <div>
      <Label htmlFor={inputId}>
        {label}
        {isRequired && <RequiredAsterisk />}
      </Label>
      <Select
        {...select}
        inputId={inputId}
        isClearable
        options={users}
        defaultValue={users.filter(({ id }) => [defaultValue].flat().includes(id))}
        getOptionLabel={({ name }: PickedUser) => name}
        getOptionValue={({ id }: PickedUser) => id}
        onChange={(picked: unknown) => onChange?.(picked)}
      />
      {description && <HelperMessage>{description}</HelperMessage>}
    </div>
  );
}

export const people: Mappings = {
  User: mapTo(User, 'accountId hideDisplayName'),
  UserPicker: mapTo(UserPicker, 'defaultValue description isMulti isRequired label name onChange placeholder'),
};
