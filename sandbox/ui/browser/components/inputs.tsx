import DatePicker from '@atlaskit/datetime-picker/date-picker';
import Select from '@atlaskit/select/default';
import TextArea from '@atlaskit/textarea/text-area';
import Textfield from '@atlaskit/textfield/text-field';
import React, { type ComponentProps, type ReactNode } from 'react';
import { type Mappings, mapTo } from './mapping';

const FIELD = 'id isDisabled name onBlur onChange onFocus testId value';
const VALIDATED = `${FIELD} isInvalid isRequired`;
const TYPED = `${VALIDATED} appearance autoFocus defaultValue placeholder`;
const ARIA = 'aria-invalid aria-labelledby';
const TEXT = `${TYPED} ${ARIA} isCompact isMonospaced isReadOnly maxLength minLength`;

interface CheckboxProps extends ComponentProps<'input'> {
  label?: string;
  isChecked?: boolean;
  isDisabled?: boolean;
  testId?: string;
}

function Checkbox({ label, isChecked, isDisabled, testId, ...input }: CheckboxProps): ReactNode {
  return (
    <label className="checkbox" data-testid={testId}>
      <input {...input} type="checkbox" checked={isChecked} disabled={isDisabled} />
      {label}
    </label>
  );
}

export const inputs: Mappings = {
  Checkbox: mapTo(Checkbox, `${FIELD} ${ARIA} defaultChecked isChecked label`),
  DatePicker: mapTo(DatePicker, `${TYPED} ${ARIA} dateFormat locale maxDate minDate spacing weekStartDay`),
  Select: mapTo(
    Select,
    `${TYPED} closeMenuOnSelect inputId inputValue isClearable isLoading isMulti isSearchable onInputChange options spacing`,
  ),
  TextArea: mapTo(TextArea, `${TEXT} maxHeight minimumRows resize spellCheck`),
  Textfield: mapTo(Textfield, `${TEXT} elemAfterInput elemBeforeInput max min pattern type width`),
};
