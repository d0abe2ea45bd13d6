import {
  Box,
  Checkbox,
  DatePicker,
  ErrorMessage,
  HelperMessage,
  Label,
  RequiredAsterisk,
  Select,
  TextArea,
  Textfield,
} from '@forge/react';
import React, { type ReactNode, useId, useRef } from 'react';

export interface Binding<Value> {
  value: Value;
  onChange(value: NoInfer<Value>): void;
  error?: string;
}

export interface Labelled {
  label: string;
  help?: string;
  isRequired?: boolean;
}

interface FieldProps extends Labelled {
  error?: string;
  children(id: string): ReactNode;
}

/** A label, a control, and under it the error or else the help. */
function Field({ label, help, isRequired, error, children }: FieldProps): ReactNode {
  const id = `field${useId().replaceAll(':', '-')}`;
  return (
    <Box>
      <Label labelFor={id}>
        {label}
        {isRequired && <RequiredAsterisk />}
      </Label>
      {children(id)}
      {error ? <ErrorMessage>{error}</ErrorMessage> : help && <HelperMessage>{help}</HelperMessage>}
    </Box>
  );
}

interface TextFieldProps extends Labelled, Binding<string> {
  placeholder?: string;
  type?: 'text' | 'password';
  /** Makes it a text area. */
  rows?: number;
  isMonospaced?: boolean;
}

/**
 * Jira draws the input, and a value sent back to it arrives late and eats keystrokes. So the input keeps its own
 * text, and is replaced only when the value changes by other means than typing.
 */
export function TextField(props: TextFieldProps): ReactNode {
  const { value, onChange, placeholder, type = 'text', rows, isMonospaced, ...field } = props;
  const input = useRef({ generation: 0, initial: value, typed: value });
  if (value !== input.current.typed)
    input.current = { generation: input.current.generation + 1, initial: value, typed: value };
  const { generation, initial } = input.current;
  const shared = {
    placeholder,
    isMonospaced,
    defaultValue: initial,
    isInvalid: field.error !== undefined,
    onChange: (event: { target: { value?: unknown } }): void => {
      input.current.typed = String(event.target.value ?? '');
      onChange(input.current.typed);
    },
  };
  return (
    <Field {...field}>
      {(id) =>
        rows ? (
          <TextArea key={generation} id={id} minimumRows={rows} spellCheck={!isMonospaced} {...shared} />
        ) : (
          <Textfield key={generation} id={id} type={type} {...shared} />
        )
      }
    </Field>
  );
}

export interface Choice<Value = string> {
  label: string;
  value: Value;
}

interface SelectFieldProps<Value> extends Labelled, Binding<Value> {
  choices: Choice<Value>[];
  placeholder?: string;
}

export function SelectField<Value extends string | number>(props: SelectFieldProps<Value>): ReactNode {
  const { value, onChange, choices, placeholder, ...field } = props;
  return (
    <Field {...field}>
      {(id) => (
        <Select
          inputId={id}
          options={choices}
          placeholder={placeholder}
          isInvalid={field.error !== undefined}
          value={choices.find((choice) => choice.value === value) ?? null}
          onChange={(choice: Choice<Value> | null) => choice && onChange(choice.value)}
        />
      )}
    </Field>
  );
}

interface MultiSelectFieldProps extends Labelled, Binding<string[]> {
  choices: Choice[];
  placeholder?: string;
}

/** A value that is not among the choices is kept, and shown as it is. */
export function MultiSelectField({
  value,
  onChange,
  choices,
  placeholder,
  ...field
}: MultiSelectFieldProps): ReactNode {
  return (
    <Field {...field}>
      {(id) => (
        <Select
          isMulti
          inputId={id}
          options={choices}
          placeholder={placeholder}
          isInvalid={field.error !== undefined}
          value={value.map((one) => choices.find((choice) => choice.value === one) ?? { label: one, value: one })}
          onChange={(chosen: readonly Choice[] | null) => onChange((chosen ?? []).map((choice) => choice.value))}
        />
      )}
    </Field>
  );
}

export function DateField({ value, onChange, ...field }: Labelled & Binding<string>): ReactNode {
  return (
    <Field {...field}>
      {(id) => <DatePicker id={id} value={value} placeholder="Choose a day" onChange={onChange} />}
    </Field>
  );
}

export function CheckField({ label, help, value, onChange, error }: Labelled & Binding<boolean>): ReactNode {
  return (
    <Box>
      <Checkbox label={label} isChecked={value} onChange={(event) => onChange(event.target.checked === true)} />
      {error ? <ErrorMessage>{error}</ErrorMessage> : help && <HelperMessage>{help}</HelperMessage>}
    </Box>
  );
}
