import {
  Box,
  Checkbox,
  DatePicker,
  ErrorMessage,
  HelperMessage,
  Label,
  RequiredAsterisk,
  Select,
  Text,
  TextArea,
  Textfield,
} from '@forge/react';
import React, { type ReactNode, useId, useRef } from 'react';
import { useIsFirstField, useListFocus } from './focus';

export interface Binding<Value> {
  value: Value;
  onChange(value: NoInfer<Value>): void;
  error?: string;
  /** The control takes the focus, which also scrolls to it, whenever this is another object. */
  focusFor?: object;
}

export interface Labelled {
  label: string;
  help?: string;
  /** Takes the place of the help. Unlike an error, it does not keep the form from being saved. */
  warning?: string;
  isRequired?: boolean;
}

interface FieldProps extends Labelled {
  error?: string;
  children(id: string): ReactNode;
}

/** A label, a control, and under it the error or else the help. */
function Field({ label, help, warning, isRequired, error, children }: FieldProps): ReactNode {
  const id = `field${useId().replaceAll(':', '-')}`;
  return (
    <Box>
      <Label labelFor={id}>
        {label}
        {isRequired && <RequiredAsterisk />}
      </Label>
      {children(id)}
      {error && <ErrorMessage>{error}</ErrorMessage>}
      {!error && warning && <Text size="small" color="color.text.warning">{`⚠ ${warning}`}</Text>}
      {!error && !warning && help && <HelperMessage>{help}</HelperMessage>}
    </Box>
  );
}

/** UI Kit has no way to focus a control but to draw it anew with `autoFocus`. Gives a number to key it by. */
function useFocusCount(focusFor: object | undefined): number {
  const last = useRef<{ count: number; focusFor?: object }>({ count: 0 });
  if (focusFor && focusFor !== last.current.focusFor) last.current = { count: last.current.count + 1, focusFor };
  return last.current.count;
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
  const focuses = useFocusCount(props.focusFor);
  const input = useRef({ generation: 0, initial: value, typed: value, focuses });
  if (value !== input.current.typed || focuses !== input.current.focuses)
    input.current = { generation: input.current.generation + 1, initial: value, typed: value, focuses };
  const { generation, initial } = input.current;
  const isFirst = useIsFirstField() && generation === 0;
  const shared = {
    placeholder,
    isMonospaced,
    defaultValue: initial,
    autoFocus: isFirst || props.focusFor !== undefined,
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
  const focuses = useFocusCount(props.focusFor);
  const focus = useListFocus();
  const isFirst = useIsFirstField();
  return (
    <Field {...field}>
      {(id) => (
        <Select
          key={focuses}
          autoFocus={props.focusFor !== undefined || (isFirst && focuses === 0)}
          {...focus}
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

export interface ChoiceGroup {
  label: string;
  options: Choice[];
}

interface MultiSelectFieldProps extends Labelled, Binding<string[]> {
  choices: (Choice | ChoiceGroup)[];
  isLoading?: boolean;
  /** Told of what is typed, for choices that are searched elsewhere. */
  onSearch?(text: string): void;
  placeholder?: string;
}

/** A value that is not among the choices is kept, and shown as it is. */
export function MultiSelectField({
  value,
  onChange,
  choices,
  placeholder,
  isLoading,
  onSearch,
  ...field
}: MultiSelectFieldProps): ReactNode {
  const focuses = useFocusCount(field.focusFor);
  const all = choices.flatMap((choice) => ('options' in choice ? choice.options : choice));
  const focus = useListFocus();
  return (
    <Field {...field}>
      {(id) => (
        <Select
          key={focuses}
          autoFocus={field.focusFor !== undefined}
          isMulti
          isLoading={isLoading}
          onInputChange={onSearch && ((text: string) => onSearch(text))}
          {...focus}
          inputId={id}
          options={choices}
          placeholder={placeholder}
          isInvalid={field.error !== undefined}
          value={value.map((one) => all.find((choice) => choice.value === one) ?? { label: one, value: one })}
          onChange={(chosen: readonly Choice[] | null) => onChange((chosen ?? []).map((choice) => choice.value))}
        />
      )}
    </Field>
  );
}

export function DateField({ value, onChange, ...field }: Labelled & Binding<string>): ReactNode {
  const focus = useListFocus();
  return (
    <Field {...field}>
      {(id) => <DatePicker {...focus} id={id} value={value} placeholder="Choose a day" onChange={onChange} />}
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
